// What ffi/ needs to know from each library's headers.
import type { WantedLibrary } from "./measure.ts";
import { WANTED_ALSA } from "./wanted_alsa.ts";
import { WANTED_CEC } from "./wanted_cec.ts";
import { WANTED_DRM } from "./wanted_drm.ts";
import { WANTED_DVB } from "./wanted_dvb.ts";
import { WANTED_FFMPEG } from "./wanted_ffmpeg.ts";
import { WANTED_INPUT } from "./wanted_input.ts";
import { WANTED_SDL } from "./wanted_sdl.ts";
import { WANTED_VT } from "./wanted_vt.ts";
import { WANTED_ZVBI } from "./wanted_zvbi.ts";

export const WANTED: WantedLibrary[] = [
  ...WANTED_FFMPEG,
  WANTED_DRM,
  WANTED_ALSA,
  WANTED_DVB,
  {
    name: "pango",
    headers: ["pango/pangocairo.h"],
    pkgConfig: "pangocairo",
    major: "1",
    structs: { PangoRectangle: "x:4 y:4 width:4 height:4", PangoAttribute: "start_index:4 end_index:4" },
    constants: `PANGO_SCALE PANGO_ELLIPSIZE_END PANGO_WRAP_WORD_CHAR PANGO_ALIGN_LEFT PANGO_ALIGN_CENTER
      PANGO_STYLE_ITALIC CAIRO_FORMAT_ARGB32 CAIRO_ANTIALIAS_GRAY CAIRO_HINT_METRICS_OFF CAIRO_HINT_STYLE_NONE
      CAIRO_OPERATOR_SOURCE CAIRO_OPERATOR_OVER CAIRO_FILTER_BILINEAR CAIRO_ANTIALIAS_NONE CAIRO_ANTIALIAS_DEFAULT`,
  },
  WANTED_INPUT,
  WANTED_CEC,
  WANTED_SDL,
  WANTED_VT,
  WANTED_ZVBI,
  {
    name: "v4l2",
    headers: ["time.h", "linux/videodev2.h"],
    major: "2",
    constants: `VIDIOC_STREAMOFF V4L2_BUF_TYPE_VIDEO_OUTPUT V4L2_BUF_TYPE_VIDEO_CAPTURE
      V4L2_BUF_TYPE_VIDEO_OUTPUT_MPLANE V4L2_BUF_TYPE_VIDEO_CAPTURE_MPLANE`,
  },
  {
    name: "c",
    headers: [
      "dlfcn.h",
      "errno.h",
      "fcntl.h",
      "malloc.h",
      "netinet/in.h",
      "poll.h",
      "semaphore.h",
      "time.h",
      "sys/eventfd.h",
      "sys/mman.h",
      "sys/resource.h",
      "sys/un.h",
    ],
    major: "6",
    structs: {
      "struct pollfd": "fd:4 events:2 revents:2",
      sem_t: "",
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
      RTLD_LAZY AF_UNIX AF_INET AF_INET6 SOCK_DGRAM SOCK_NONBLOCK SOCK_CLOEXEC SOL_SOCKET SO_REUSEADDR SO_RCVBUF SO_RCVBUFFORCE
      IPPROTO_IP IPPROTO_IPV6 MCAST_JOIN_GROUP MCAST_JOIN_SOURCE_GROUP EADDRINUSE
      MADV_DONTNEED M_MMAP_THRESHOLD M_TRIM_THRESHOLD EPERM ENOENT EINTR EAGAIN EACCES EBUSY ENODEV EISDIR EINVAL EPIPE
      EOVERFLOW EMFILE ESTRPIPE ETIMEDOUT POLLPRI`,
  },
];
