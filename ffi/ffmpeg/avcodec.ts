import { LibraryError } from "../errors.ts";
import { lazy } from "../library.ts";
import { addressOf, cString, referenceTo, Struct } from "../memory.ts";
import { avutil, check, pixelFormatName, type Received, received, setOption } from "./avutil.ts";
import { type FrameView, NO_PTS } from "./frame.ts";
import { deviceTypeName, type HardwareDevice, setPrivateOption } from "./hardware.ts";
import { openFfmpegLibrary, release } from "./release.ts";
import { applyCodecParameters, type CodecParameters } from "./codec_parameters.ts";

const SYMBOLS = {
  avcodec_find_decoder_by_name: { parameters: ["buffer"], result: "pointer" }, // const char *name
  avcodec_find_encoder_by_name: { parameters: ["buffer"], result: "pointer" }, // const char *name
  avcodec_get_hw_config: { parameters: ["pointer", "i32"], result: "pointer" }, // const AVCodec *, int index
  avcodec_alloc_context3: { parameters: ["pointer"], result: "pointer" }, // const AVCodec *
  avcodec_free_context: { parameters: ["buffer"], result: "void" }, // AVCodecContext **
  // AVCodecContext *, const AVCodec *, AVDictionary **options
  avcodec_open2: { parameters: ["pointer", "pointer", "pointer"], result: "i32" },
  avcodec_flush_buffers: { parameters: ["pointer"], result: "void" }, // AVCodecContext *
  avcodec_send_packet: { parameters: ["pointer", "pointer"], result: "i32" }, // …, const AVPacket *
  avcodec_receive_frame: { parameters: ["pointer", "pointer"], result: "i32" }, // …, AVFrame *
  avcodec_send_frame: { parameters: ["pointer", "pointer"], result: "i32" }, // …, const AVFrame *
  avcodec_receive_packet: { parameters: ["pointer", "pointer"], result: "i32" }, // …, AVPacket *
  av_packet_alloc: { parameters: [], result: "pointer" },
  av_packet_free: { parameters: ["buffer"], result: "void" }, // AVPacket **
} as const;

const avcodec = lazy(() => {
  avutil();
  return openFfmpegLibrary("avcodec", SYMBOLS);
});

function allocateContext(codec: Deno.PointerValue, description: string, owner: DisposableStack): Struct {
  if (!codec) throw new LibraryError(`This FFmpeg has no ${description}: install a full build of libavcodec`);
  return owner.adopt(
    Struct.at(avcodec().avcodec_alloc_context3(codec), release().avcodec.AVCodecContext.sizeof),
    (context) => avcodec().avcodec_free_context(referenceTo(context.pointer)),
  );
}

function allocatePacket(owner: DisposableStack): Struct {
  return owner.adopt(
    Struct.at(avcodec().av_packet_alloc(), release().avcodec.AVPacket.sizeof),
    (packet) => avcodec().av_packet_free(referenceTo(packet.pointer)),
  );
}

/** Preloads libavcodec. */
export function loadDecoders(): void {
  avcodec();
}

/** One way in which a decoder can give hardware frames, by FFmpeg's names. */
export interface HardwareConfig {
  pixelFormat: string;
  /** The device to give it, or null if it takes none. */
  deviceType: string | null;
}

/** Null if this FFmpeg has no such decoder. */
export function hardwareConfigs(decoderName: string): HardwareConfig[] | null {
  const codec = avcodec().avcodec_find_decoder_by_name(cString(decoderName));
  if (!codec) return null;
  const { AVCodecHWConfig: at, AV_CODEC_HW_CONFIG_METHOD_HW_DEVICE_CTX } = release().avcodec;
  const configs: HardwareConfig[] = [];
  for (let entry; (entry = avcodec().avcodec_get_hw_config(codec, configs.length));) {
    const config = Struct.at(entry, at.sizeof);
    const takesDevice = config.i32(at.methods) & AV_CODEC_HW_CONFIG_METHOD_HW_DEVICE_CTX;
    configs.push({
      pixelFormat: pixelFormatName(config.i32(at.pix_fmt)),
      deviceType: takesDevice ? deviceTypeName(config.i32(at.device_type)) : null,
    });
  }
  return configs;
}

export interface HardwareSetup {
  /** libavcodec's own `get_format` then picks this device's format, or software if the device refuses. */
  device?: HardwareDevice;
  /** Options that are set only if this build of the decoder has them. */
  privateOptions?: Record<string, string>;
}

/** After "full", receive and then offer the same packet again. */
export type Sent = "sent" | "full" | "failed";

/** An open `AVCodecContext` that decodes. */
export class Decoder implements Disposable {
  readonly #owned: DisposableStack;
  readonly #context: Struct;
  readonly #packet: Struct;

  /** `options` are the context's AVOptions. */
  constructor(
    readonly name: string,
    options: Record<string, string> = {},
    hardware: HardwareSetup = {},
    parameters?: CodecParameters,
  ) {
    using owned = new DisposableStack();
    const codec = avcodec().avcodec_find_decoder_by_name(cString(name));
    this.#context = allocateContext(codec, `${name} decoder`, owned);
    this.#packet = allocatePacket(owned);
    if (parameters) applyCodecParameters(this.#context, parameters);
    for (const [option, value] of Object.entries(options)) setOption(this.#context.pointer, option, value);
    for (const [option, value] of Object.entries(hardware.privateOptions ?? {})) {
      setPrivateOption(this.#context.pointer, option, value);
    }
    if (hardware.device) {
      // The context frees this reference.
      this.#context.setI64(
        release().avcodec.AVCodecContext.hw_device_ctx,
        addressOf(hardware.device.newReference()),
      );
    }
    check(`open the ${name} decoder`, avcodec().avcodec_open2(this.#context.pointer, codec, null));
    this.#owned = owned.move();
  }

  /** What the stream's headers say, or NaN. */
  get framesPerSecond(): number {
    const { num, den } = release().avutil.AVRational;
    const at = release().avcodec.AVCodecContext.framerate;
    const rate = this.#context.i32(at + num) / this.#context.i32(at + den);
    return rate > 0 && rate < Infinity ? rate : NaN;
  }

  /** The format of the frames that it outputs now. Negative until it is known. */
  get pixelFormat(): number {
    return this.#context.i32(release().avcodec.AVCodecContext.pix_fmt);
  }

  /**
   * Call only after `receive` asked for input. libavcodec copies the bytes and pads the copy.
   * Returns false for data that it cannot decode.
   */
  send(address: number, sizeBytes: number, pts: number): boolean {
    return this.offer(address, sizeBytes, pts) === "sent";
  }

  /** As `send`, for decoders that work in the background and may have no room yet. PNG video needs `keyframe`. */
  offer(address: number, sizeBytes: number, pts: number, keyframe: boolean = false): Sent {
    const at = release().avcodec.AVPacket;
    this.#packet.setI32(at.flags, keyframe ? release().avformat.AV_PKT_FLAG_KEY : 0);
    this.#packet.setI64(at.data, address);
    this.#packet.setI32(at.size, sizeBytes);
    this.#packet.setI64(at.pts, Number.isNaN(pts) ? NO_PTS : Math.round(pts));
    const result = avcodec().avcodec_send_packet(this.#context.pointer, this.#packet.pointer);
    return result >= 0 ? "sent" : result === release().avutil.AVERROR_EAGAIN ? "full" : "failed";
  }

  /** Skips non-reference frames. Where the option is refused, all are decoded. */
  skipUnreferenced(skip: boolean): void {
    avutil().av_opt_set(this.#context.pointer, cString("skip_frame"), cString(skip ? "noref" : "default"), 0);
  }

  /** Skips deblocking. The errors add up until the next keyframe. */
  skipLoopFilter(skip: boolean): void {
    const value = cString(skip ? "all" : "default");
    avutil().av_opt_set(this.#context.pointer, cString("skip_loop_filter"), value, 0);
  }

  /** Starts draining: `receive` returns the buffered frames, and then "finished" until a `reset`. */
  drain(): void {
    avcodec().avcodec_send_packet(this.#context.pointer, null);
  }

  receive(into: FrameView): Received {
    return received(avcodec().avcodec_receive_frame(this.#context.pointer, into.pointer));
  }

  reset(): void {
    avcodec().avcodec_flush_buffers(this.#context.pointer);
  }

  [Symbol.dispose](): void {
    this.#owned.dispose();
  }
}

/** `picture` must be rgb24. */
export function encodePng(picture: FrameView): Uint8Array {
  using owned = new DisposableStack();
  const { AVCodecContext, AVPacket } = release().avcodec;
  const codec = avcodec().avcodec_find_encoder_by_name(cString("png"));
  const context = allocateContext(codec, "PNG encoder", owned);
  const packet = allocatePacket(owned);
  context.setI32(AVCodecContext.width, picture.width);
  context.setI32(AVCodecContext.height, picture.height);
  context.setI32(AVCodecContext.pix_fmt, picture.format);
  context.setI32(AVCodecContext.time_base + release().avutil.AVRational.num, 1);
  context.setI32(AVCodecContext.time_base + release().avutil.AVRational.den, 1);
  check("open the PNG encoder", avcodec().avcodec_open2(context.pointer, codec, null));
  check("encode a PNG", avcodec().avcodec_send_frame(context.pointer, picture.pointer));
  check("encode a PNG", avcodec().avcodec_receive_packet(context.pointer, packet.pointer));
  const sizeBytes = packet.i32(AVPacket.size);
  return Struct.at(packet.pointerAt(AVPacket.data), sizeBytes).copyBytes(0, sizeBytes);
}
