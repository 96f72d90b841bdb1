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
        crop_top:8 crop_bottom:8 crop_left:8 crop_right:8 color_trc:4 decode_error_flags:4 buf:64 hw_frames_ctx:8
        opaque:8`,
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
      AVChannelLayout: "order:4 nb_channels:4 u:8",
      AVRational: "num:4 den:4",
    },
    definitions: `
      #define AVERROR_EAGAIN AVERROR(EAGAIN)
      /* 6.1 has the flag too, but shares its major version with 6.0, which has not. */
      #if LIBAVUTIL_VERSION_MAJOR >= 59
      #define INTERLACED_OFFSET offsetof(AVFrame, flags)
      #define INTERLACED_MASK AV_FRAME_FLAG_INTERLACED
      #define TOP_FIELD_FIRST_OFFSET offsetof(AVFrame, flags)
      #define TOP_FIELD_FIRST_MASK AV_FRAME_FLAG_TOP_FIELD_FIRST
      #else
      #define INTERLACED_OFFSET offsetof(AVFrame, interlaced_frame)
      #define INTERLACED_MASK 1
      #define TOP_FIELD_FIRST_OFFSET offsetof(AVFrame, top_field_first)
      #define TOP_FIELD_FIRST_MASK 1
      #endif`,
    constants:
      `INTERLACED_OFFSET INTERLACED_MASK AVERROR_EAGAIN AVERROR_EOF AV_LOG_QUIET AV_LOG_WARNING AVCOL_RANGE_JPEG
      AVCOL_SPC_BT709 AVCOL_SPC_BT470BG AVCOL_SPC_SMPTE170M AVCOL_SPC_BT2020_NCL AVCOL_SPC_BT2020_CL
      AV_FRAME_CROP_UNALIGNED AVCOL_TRC_SMPTE2084 AVCOL_TRC_ARIB_STD_B67 AV_FRAME_DATA_AFD AV_FRAME_DATA_MASTERING_DISPLAY_METADATA
      AV_FRAME_DATA_CONTENT_LIGHT_LEVEL AV_FRAME_DATA_A53_CC AV_HWFRAME_MAP_READ AV_OPT_SEARCH_CHILDREN
      TOP_FIELD_FIRST_OFFSET TOP_FIELD_FIRST_MASK`,
  },
  {
    name: "avcodec",
    // libavfilter is only ever used with the libavcodec of its own release.
    headers: ["libavcodec/avcodec.h", "libavfilter/buffersrc.h"],
    major: "LIBAVCODEC_VERSION_MAJOR",
    structs: {
      AVPacket: "pts:8 dts:8 data:8 size:4 stream_index:4 flags:4 side_data:8 side_data_elems:4 duration:8",
      AVPacketSideData: "data:8 size:8 type:4",
      AVCodec: "name:8",
      AVCodecParameters: `codec_type:4 codec_id:4 codec_tag:4 extradata:8 extradata_size:4 format:4
        bits_per_coded_sample:4 bits_per_raw_sample:4 width:4 height:4 sample_aspect_ratio:8 field_order:4
        color_range:4 color_primaries:4 color_trc:4 color_space:4 sample_rate:4 block_align:4 bit_rate:8
        ch_layout:24`,
      AVCodecContext: "codec_type:4 width:4 height:4 pix_fmt:4 time_base:8 framerate:8 hw_device_ctx:8",
      AVCodecHWConfig: "pix_fmt:4 methods:4 device_type:4",
      AVSubtitle: "end_display_time:4 num_rects:4 rects:8",
      AVSubtitleRect: "x:4 y:4 w:4 h:4 nb_colors:4 data:32 linesize:16 type:4 ass:8",
      AVFilterContext: "nb_threads:4",
      AVBufferSrcParameters: "hw_frames_ctx:8",
    },
    constants:
      `AV_CODEC_HW_CONFIG_METHOD_HW_DEVICE_CTX SUBTITLE_BITMAP SUBTITLE_ASS AV_INPUT_BUFFER_PADDING_SIZE
      AV_CHANNEL_ORDER_NATIVE AVCOL_RANGE_MPEG`,
  },
  {
    name: "avformat",
    headers: ["errno.h", "libavformat/avformat.h"],
    major: "LIBAVFORMAT_VERSION_MAJOR",
    structs: {
      AVFormatContext: "pb:8 nb_streams:4 streams:8 start_time:8 duration:8 metadata:8 io_open:8",
      AVStream: "codecpar:8 time_base:8 disposition:4 discard:4 sample_aspect_ratio:8 metadata:8",
      AVIOContext: "buffer:8 eof_reached:4 error:4",
      AVDictionaryEntry: "value:8",
    },
    definitions: `
      #define AVERROR_EPERM AVERROR(EPERM)
      /* A stream's side data moved to its codec parameters in 6.1, which shares its major version with 6.0. */
      #define CODECPAR_SIDE_DATA_VERSION AV_VERSION_INT(60, 15, 100)
      #if LIBAVFORMAT_VERSION_MAJOR >= 60
      #define CODECPAR_SIDE_DATA offsetof(AVCodecParameters, coded_side_data)
      #define CODECPAR_SIDE_DATA_COUNT offsetof(AVCodecParameters, nb_coded_side_data)
      #else
      #define CODECPAR_SIDE_DATA -1
      #define CODECPAR_SIDE_DATA_COUNT -1
      #endif
      #if LIBAVFORMAT_VERSION_MAJOR <= 60
      #define STREAM_SIDE_DATA offsetof(AVStream, side_data)
      #define STREAM_SIDE_DATA_COUNT offsetof(AVStream, nb_side_data)
      #else
      #define STREAM_SIDE_DATA -1
      #define STREAM_SIDE_DATA_COUNT -1
      #endif`,
    constants: `CODECPAR_SIDE_DATA_VERSION CODECPAR_SIDE_DATA CODECPAR_SIDE_DATA_COUNT STREAM_SIDE_DATA
      STREAM_SIDE_DATA_COUNT AVERROR_EPERM AVERROR_EXIT AVSEEK_SIZE
      AVSEEK_FORCE SEEK_SET AVSEEK_FLAG_BACKWARD AV_TIME_BASE AVDISCARD_ALL AVMEDIA_TYPE_VIDEO AVMEDIA_TYPE_AUDIO
      AVMEDIA_TYPE_SUBTITLE AV_DISPOSITION_DEFAULT AV_DISPOSITION_ATTACHED_PIC AV_DISPOSITION_HEARING_IMPAIRED
      AV_DISPOSITION_VISUAL_IMPAIRED AV_DISPOSITION_COMMENT AV_PKT_FLAG_KEY AV_PKT_FLAG_CORRUPT
      AV_PKT_DATA_DISPLAYMATRIX AV_PKT_DATA_NEW_EXTRADATA AV_PKT_DATA_ENCRYPTION_INFO
      AV_PKT_DATA_ENCRYPTION_INIT_INFO`,
  },
  {
    name: "swscale",
    headers: ["libswscale/swscale.h"],
    major: "LIBSWSCALE_VERSION_MAJOR",
    constants: "SWS_POINT SWS_BILINEAR SWS_BICUBIC SWS_CS_ITU601 SWS_CS_ITU709 SWS_CS_BT2020",
  },
];
