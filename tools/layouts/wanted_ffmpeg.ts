import type { WantedLibrary } from "./measure.ts";

export const WANTED_FFMPEG: WantedLibrary[] = [
  {
    name: "avutil",
    headers: [
      "errno.h",
      "libavutil/avutil.h",
      "libavutil/frame.h",
      "libavutil/channel_layout.h",
      "libavutil/hwcontext.h",
      "libavutil/hwcontext_drm.h",
      "libavutil/mastering_display_metadata.h",
      "libavutil/opt.h",
    ],
    major: "LIBAVUTIL_VERSION_MAJOR",
    structs: {
      AVFrame: `data:64 linesize:32 extended_data:8 width:4 height:4 nb_samples:4 format:4
        sample_aspect_ratio:8 pts:8 repeat_pict:4 sample_rate:4 color_range:4 colorspace:4 ch_layout:24
        crop_top:8 crop_bottom:8 crop_left:8 crop_right:8 color_trc:4 decode_error_flags:4 buf:64 hw_frames_ctx:8`,
      AVBufferRef: "data:8",
      AVHWDeviceContext: "hwctx:8",
      AVHWFramesContext: "device_ctx:8 format:4 sw_format:4 width:4 height:4",
      AVDRMFrameDescriptor: "nb_objects:4 objects:96 nb_layers:4 layers:416",
      AVDRMObjectDescriptor: "fd:4 size:8 format_modifier:8",
      AVDRMLayerDescriptor: "format:4 nb_planes:4 planes:96",
      AVDRMPlaneDescriptor: "object_index:4 offset:8 pitch:8",
      AVFrameSideData: "data:8 size:8",
      AVMasteringDisplayMetadata: `display_primaries:48 white_point:16 min_luminance:8 max_luminance:8
        has_primaries:4 has_luminance:4`,
      AVContentLightMetadata: "MaxCLL:4 MaxFALL:4",
      AVChannelLayout: "nb_channels:4 u:8",
      AVRational: "num:4 den:4",
    },
    definitions: `
      #define AVERROR_EAGAIN AVERROR(EAGAIN)
      /* 6.1 has the flag too, but shares its major version with 6.0, which has not. */
      #if LIBAVUTIL_VERSION_MAJOR >= 59
      #define INTERLACED_OFFSET offsetof(AVFrame, flags)
      #define INTERLACED_MASK AV_FRAME_FLAG_INTERLACED
      #else
      #define INTERLACED_OFFSET offsetof(AVFrame, interlaced_frame)
      #define INTERLACED_MASK 1
      #endif`,
    constants:
      `INTERLACED_OFFSET INTERLACED_MASK AVERROR_EAGAIN AVERROR_EOF AV_LOG_QUIET AV_LOG_WARNING AVCOL_RANGE_JPEG
      AVCOL_SPC_BT709 AVCOL_SPC_BT470BG AVCOL_SPC_SMPTE170M AVCOL_SPC_BT2020_NCL AVCOL_SPC_BT2020_CL
      AV_FRAME_CROP_UNALIGNED AVCOL_TRC_SMPTE2084 AVCOL_TRC_ARIB_STD_B67 AV_FRAME_DATA_AFD AV_FRAME_DATA_MASTERING_DISPLAY_METADATA
      AV_FRAME_DATA_CONTENT_LIGHT_LEVEL AV_FRAME_DATA_A53_CC AV_HWFRAME_MAP_READ AV_OPT_SEARCH_CHILDREN`,
  },
  {
    name: "avcodec",
    // libavfilter is only ever used with the libavcodec of its own release.
    headers: ["libavcodec/avcodec.h", "libavfilter/buffersrc.h"],
    major: "LIBAVCODEC_VERSION_MAJOR",
    structs: {
      AVPacket: "pts:8 data:8 size:4",
      AVCodecContext: "width:4 height:4 pix_fmt:4 time_base:8 framerate:8 hw_device_ctx:8",
      AVCodecHWConfig: "pix_fmt:4 methods:4 device_type:4",
      AVSubtitle: "end_display_time:4 num_rects:4 rects:8",
      AVSubtitleRect: "x:4 y:4 w:4 h:4 nb_colors:4 data:32 linesize:16 type:4 ass:8",
      AVFilterContext: "nb_threads:4",
      AVBufferSrcParameters: "hw_frames_ctx:8",
    },
    constants: "AV_CODEC_HW_CONFIG_METHOD_HW_DEVICE_CTX SUBTITLE_BITMAP SUBTITLE_ASS",
  },
  {
    name: "swscale",
    headers: ["libswscale/swscale.h"],
    major: "LIBSWSCALE_VERSION_MAJOR",
    constants: "SWS_POINT SWS_BILINEAR SWS_BICUBIC SWS_CS_ITU601 SWS_CS_ITU709 SWS_CS_BT2020",
  },
];
