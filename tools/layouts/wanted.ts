// What ffi/ needs to know from each library's headers.
import { WANTED_DVB } from "./wanted_dvb.ts";

export interface WantedLibrary {
  name: string;
  headers: string[];
  /** A C expression for the major version, or the soname's number where the headers have none. */
  major: string;
  /** For each struct, its fields as `name:bytes`. The generator fails if a field has another size. */
  structs?: Record<string, string>;
  /** Macros and enum members, separated by white space. */
  constants?: string;
  /** C text that defines further constants. */
  definitions?: string;
}

export const WANTED: WantedLibrary[] = [
  {
    name: "avutil",
    headers: ["errno.h", "libavutil/avutil.h", "libavutil/frame.h", "libavutil/channel_layout.h"],
    major: "LIBAVUTIL_VERSION_MAJOR",
    structs: {
      AVFrame: `data:64 linesize:32 extended_data:8 width:4 height:4 nb_samples:4 format:4
        sample_aspect_ratio:8 pts:8 repeat_pict:4 sample_rate:4 color_range:4 colorspace:4 ch_layout:24`,
      AVChannelLayout: "nb_channels:4 u:8",
      AVRational: "num:4 den:4",
    },
    definitions: `
      #define AVERROR_EAGAIN AVERROR(EAGAIN)
      #ifdef AV_FRAME_FLAG_INTERLACED
      #define INTERLACED_OFFSET offsetof(AVFrame, flags)
      #define INTERLACED_MASK AV_FRAME_FLAG_INTERLACED
      #else
      #define INTERLACED_OFFSET offsetof(AVFrame, interlaced_frame)
      #define INTERLACED_MASK 1
      #endif`,
    constants: `INTERLACED_OFFSET INTERLACED_MASK AVERROR_EAGAIN AVERROR_EOF AV_LOG_QUIET AVCOL_RANGE_JPEG
      AVCOL_SPC_BT709 AVCOL_SPC_BT470BG AVCOL_SPC_SMPTE170M AVCOL_SPC_BT2020_NCL AVCOL_SPC_BT2020_CL`,
  },
  {
    name: "avcodec",
    headers: ["libavcodec/avcodec.h"],
    major: "LIBAVCODEC_VERSION_MAJOR",
    structs: {
      AVPacket: "pts:8 data:8 size:4",
      AVCodecContext: "width:4 height:4 pix_fmt:4 time_base:8 framerate:8",
    },
  },
  {
    name: "swscale",
    headers: ["libswscale/swscale.h"],
    major: "LIBSWSCALE_VERSION_MAJOR",
    constants: "SWS_BILINEAR SWS_BICUBIC SWS_CS_ITU601 SWS_CS_ITU709 SWS_CS_BT2020",
  },
  {
    name: "drm",
    headers: ["xf86drm.h", "xf86drmMode.h", "drm_fourcc.h"],
    major: "2",
    structs: {
      drmModeRes: "count_crtcs:4 crtcs:8 count_connectors:4 connectors:8",
      drmModeConnector: `connector_type:4 connector_type_id:4 connection:4 count_modes:4 modes:8 count_props:4
        props:8 prop_values:8`,
      drmModePropertyBlobRes: "length:4 data:8",
      drmModeModeInfo: "clock:4 hdisplay:2 htotal:2 vdisplay:2 vtotal:2 flags:4 type:4",
      drmModeCrtc: "mode_valid:4 mode:68",
      drmModePlaneRes: "count_planes:4 planes:8",
      drmModePlane: "count_formats:4 formats:8 possible_crtcs:4",
      drmModeObjectProperties: "count_props:4 props:8 prop_values:8",
      drmModePropertyRes: "name:32 count_enums:4 enums:8",
      "struct drm_mode_property_enum": "value:8 name:32",
      "struct drm_mode_create_dumb": "height:4 width:4 bpp:4 handle:4 pitch:4 size:8",
      "struct drm_mode_map_dumb": "handle:4 offset:8",
      "struct drm_mode_destroy_dumb": "handle:4",
      "struct drm_event": "type:4 length:4",
      "struct drm_event_vblank": "tv_sec:4 tv_usec:4",
    },
    constants: `DRM_CLIENT_CAP_ATOMIC DRM_MODE_CONNECTED DRM_MODE_TYPE_PREFERRED DRM_MODE_FLAG_INTERLACE
      DRM_MODE_OBJECT_CRTC DRM_MODE_OBJECT_CONNECTOR DRM_MODE_OBJECT_PLANE DRM_PLANE_TYPE_PRIMARY
      DRM_PLANE_TYPE_OVERLAY DRM_MODE_ATOMIC_TEST_ONLY DRM_MODE_ATOMIC_NONBLOCK DRM_MODE_ATOMIC_ALLOW_MODESET
      DRM_MODE_PAGE_FLIP_EVENT DRM_EVENT_FLIP_COMPLETE DRM_IOCTL_MODE_CREATE_DUMB DRM_IOCTL_MODE_MAP_DUMB
      DRM_IOCTL_MODE_DESTROY_DUMB DRM_FORMAT_YUV420 DRM_FORMAT_NV12 DRM_FORMAT_XRGB8888`,
  },
  {
    name: "asound",
    headers: ["alsa/asoundlib.h"],
    major: "2",
    constants: `SND_PCM_STREAM_PLAYBACK SND_PCM_NONBLOCK SND_PCM_ACCESS_RW_INTERLEAVED SND_PCM_FORMAT_S16_LE
      SND_PCM_FORMAT_S32_LE`,
  },
  WANTED_DVB,
  {
    name: "c",
    headers: [
      "errno.h",
      "fcntl.h",
      "malloc.h",
      "netinet/in.h",
      "poll.h",
      "time.h",
      "sys/eventfd.h",
      "sys/mman.h",
      "sys/resource.h",
      "sys/un.h",
    ],
    major: "6",
    structs: {
      "struct pollfd": "fd:4 events:2 revents:2",
      "struct timespec": "tv_sec:8 tv_nsec:8",
      "struct sockaddr_in": "sin_family:2 sin_port:2 sin_addr:4",
      "struct sockaddr_in6": "sin6_family:2 sin6_port:2 sin6_addr:16",
      "struct sockaddr_un": "sun_family:2 sun_path:108",
      "struct group_req": "gr_group:128",
      "struct group_source_req": "gsr_group:128 gsr_source:128",
    },
    constants: `O_RDONLY O_RDWR O_NONBLOCK O_CLOEXEC EFD_NONBLOCK EFD_CLOEXEC POLLIN CLOCK_MONOTONIC PROT_READ
      PROT_WRITE MAP_SHARED PRIO_PROCESS POLLOUT F_DUPFD_CLOEXEC F_SETPIPE_SZ
      FALLOC_FL_KEEP_SIZE FALLOC_FL_PUNCH_HOLE
      AF_UNIX AF_INET AF_INET6 SOCK_DGRAM SOCK_NONBLOCK SOCK_CLOEXEC SOL_SOCKET SO_REUSEADDR SO_RCVBUF SO_RCVBUFFORCE
      IPPROTO_IP IPPROTO_IPV6 MCAST_JOIN_GROUP MCAST_JOIN_SOURCE_GROUP EADDRINUSE
      MADV_DONTNEED M_MMAP_THRESHOLD M_TRIM_THRESHOLD EPERM ENOENT EINTR EAGAIN EACCES EBUSY ENODEV EISDIR EINVAL EPIPE
      EOVERFLOW ESTRPIPE ETIMEDOUT`,
  },
];
