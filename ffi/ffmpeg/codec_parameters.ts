// What a container tells a decoder: `AVCodecParameters`, as plain data that can go to another thread.
import { lazy } from "../library.ts";
import { addressOf, cString, readCString, referenceTo, Struct } from "../memory.ts";
import { avutil, check, pixelFormat } from "./avutil.ts";
import { openFfmpegLibrary, release } from "./release.ts";

const SYMBOLS = {
  avcodec_get_name: { parameters: ["i32"], result: "pointer" }, // enum AVCodecID
  avcodec_find_decoder: { parameters: ["i32"], result: "pointer" }, // enum AVCodecID
  avcodec_find_decoder_by_name: { parameters: ["buffer"], result: "pointer" }, // const char *name
  avcodec_parameters_alloc: { parameters: [], result: "pointer" },
  avcodec_parameters_free: { parameters: ["buffer"], result: "void" }, // AVCodecParameters **
  // AVCodecContext *, const AVCodecParameters *
  avcodec_parameters_to_context: { parameters: ["pointer", "pointer"], result: "i32" },
} as const;

const avcodec = lazy(() => openFfmpegLibrary("avcodec", SYMBOLS));

const INT_FIELDS = [
  "codec_tag",
  "format",
  "bits_per_coded_sample",
  "bits_per_raw_sample",
  "width",
  "height",
  "field_order",
  "color_range",
  "color_primaries",
  "color_trc",
  "color_space",
  "sample_rate",
  "block_align",
] as const;

/** FFmpeg's own `av1` decoder works only with hardware. */
const AV1_DECODERS = ["libdav1d", "libaom-av1"];

export interface CodecParameters {
  /** By their names in the struct. Those that are left out keep their defaults. */
  fields: Partial<Record<typeof INT_FIELDS[number], number>>;
  extradata?: Uint8Array;
  bitRate?: number;
  channels?: number;
  /** 0 if the speakers are not named. */
  channelMask?: number;
}

export function codecName(codecId: number): string {
  return readCString(avcodec().avcodec_get_name(codecId));
}

/** The name of a software decoder, or null if this FFmpeg has none. */
export function findDecoderName(codecId: number): string | null {
  if (codecName(codecId) === "av1") {
    return AV1_DECODERS.find((name) => avcodec().avcodec_find_decoder_by_name(cString(name))) ?? null;
  }
  const codec = avcodec().avcodec_find_decoder(codecId);
  const at = release().avcodec.AVCodec;
  return codec && readCString(Struct.at(codec, at.sizeof).pointerAt(at.name));
}

export function readCodecParameters(codecpar: Struct): CodecParameters {
  const { AVCodecParameters: at, AV_CHANNEL_ORDER_NATIVE } = release().avcodec;
  const { order, nb_channels, u } = release().avutil.AVChannelLayout;
  const sizeBytes = codecpar.i32(at.extradata_size);
  const isNative = codecpar.i32(at.ch_layout + order) === AV_CHANNEL_ORDER_NATIVE;
  return {
    fields: Object.fromEntries(INT_FIELDS.map((name) => [name, codecpar.i32(at[name])])),
    extradata: sizeBytes > 0
      ? Struct.at(codecpar.pointerAt(at.extradata), sizeBytes).copyBytes(0, sizeBytes)
      : undefined,
    bitRate: codecpar.i64(at.bit_rate),
    channels: codecpar.i32(at.ch_layout + nb_channels),
    channelMask: isNative ? codecpar.i64(at.ch_layout + u) : 0,
  };
}

/** For the `rawvideo` decoder: yuv420p in BT.709 and limited range. */
export function rawPictureParameters(width: number, height: number): CodecParameters {
  const { avutil: { AVCOL_SPC_BT709: color_space }, avcodec: { AVCOL_RANGE_MPEG: color_range } } = release();
  return { fields: { width, height, format: pixelFormat("yuv420p"), color_space, color_range } };
}

/** `context` is an `AVCodecContext` that was allocated for its decoder, and is not open yet. */
export function applyCodecParameters(context: Struct, parameters: CodecParameters): void {
  const { fields, extradata, bitRate = 0, channels = 0, channelMask = 0 } = parameters;
  const { AVCodecParameters: at, AVCodecContext, ...constants } = release().avcodec;
  const { order, nb_channels, u } = release().avutil.AVChannelLayout;
  using owned = new DisposableStack();
  const codecpar = owned.adopt(
    Struct.at(avcodec().avcodec_parameters_alloc(), at.sizeof),
    ({ pointer }) => avcodec().avcodec_parameters_free(referenceTo(pointer)),
  );
  codecpar.setI32(at.codec_type, context.i32(AVCodecContext.codec_type));
  for (const name of INT_FIELDS) if (fields[name] !== undefined) codecpar.setI32(at[name], fields[name]);
  codecpar.setI64(at.bit_rate, bitRate);
  codecpar.setI32(at.ch_layout + nb_channels, channels);
  if (channelMask) {
    codecpar.setI32(at.ch_layout + order, constants.AV_CHANNEL_ORDER_NATIVE);
    codecpar.setI64(at.ch_layout + u, channelMask);
  }
  if (extradata) {
    const paddedBytes = extradata.length + constants.AV_INPUT_BUFFER_PADDING_SIZE;
    const copy = Struct.at(avutil().av_mallocz(BigInt(paddedBytes)), paddedBytes);
    // The parameters free it.
    codecpar.setI64(at.extradata, addressOf(copy.pointer));
    codecpar.setI32(at.extradata_size, extradata.length);
    new Uint8Array(copy.view.buffer).set(extradata);
  }
  check("set up a decoder", avcodec().avcodec_parameters_to_context(context.pointer, codecpar.pointer));
}
