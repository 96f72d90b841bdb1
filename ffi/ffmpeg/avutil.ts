import { lazy } from "../library.ts";
import { cString, readCString, Struct } from "../memory.ts";
import { openFfmpegLibrary, release } from "./release.ts";

const SYMBOLS = {
  av_log_set_level: { parameters: ["i32"], result: "void" }, // int level
  av_strerror: { parameters: ["i32", "pointer", "usize"], result: "i32" }, // int errnum, char *errbuf, size_t
  av_cpu_count: { parameters: [], result: "i32" },
  av_mallocz: { parameters: ["usize"], result: "pointer" }, // size_t
  av_free: { parameters: ["pointer"], result: "void" }, // void *
  // const AVDictionary *, const char *key, const AVDictionaryEntry *prev, int flags
  av_dict_get: { parameters: ["pointer", "buffer", "pointer", "i32"], result: "pointer" },
  av_frame_alloc: { parameters: [], result: "pointer" },
  av_frame_free: { parameters: ["buffer"], result: "void" }, // AVFrame **
  av_frame_unref: { parameters: ["pointer"], result: "void" }, // AVFrame *
  av_frame_move_ref: { parameters: ["pointer", "pointer"], result: "void" }, // AVFrame *dst, AVFrame *src
  // uint8_t *dst[4], int dstPitches[4], const uint8_t *src[4], const int srcPitches[4], format, width, height
  av_image_copy: {
    parameters: ["pointer", "pointer", "pointer", "pointer", "i32", "i32", "i32"],
    result: "void",
  },
  av_frame_get_buffer: { parameters: ["pointer", "i32"], result: "i32" }, // AVFrame *, int align
  av_frame_ref: { parameters: ["pointer", "pointer"], result: "i32" }, // AVFrame *dst, const AVFrame *src
  av_frame_copy_props: { parameters: ["pointer", "pointer"], result: "i32" }, // AVFrame *dst, const AVFrame *src
  av_frame_apply_cropping: { parameters: ["pointer", "i32"], result: "i32" }, // AVFrame *, int flags
  av_frame_get_side_data: { parameters: ["pointer", "i32"], result: "pointer" }, // const AVFrame *, the type
  // AVFrame *dst, const AVFrame *src, int flags
  av_hwframe_transfer_data: { parameters: ["pointer", "pointer", "i32"], result: "i32" },
  av_get_pix_fmt_name: { parameters: ["i32"], result: "pointer" }, // enum AVPixelFormat
  av_get_pix_fmt: { parameters: ["buffer"], result: "i32" }, // const char *name
  av_get_sample_fmt: { parameters: ["buffer"], result: "i32" }, // const char *name
  av_channel_layout_default: { parameters: ["pointer", "i32"], result: "void" }, // AVChannelLayout *, int
  // void *obj, const char *name, const char *val, int search_flags
  av_opt_set: { parameters: ["pointer", "buffer", "buffer", "i32"], result: "i32" },
} as const;

export const avutil: () => Deno.DynamicLibrary<typeof SYMBOLS>["symbols"] = lazy(() => {
  const symbols = openFfmpegLibrary("avutil", SYMBOLS);
  // Damage is counted, not logged: a weak signal would otherwise flood the terminal.
  symbols.av_log_set_level(release().avutil.AV_LOG_QUIET);
  return symbols;
});

/** On standard error, for the whole process. */
export function printFfmpegWarnings(): void {
  avutil().av_log_set_level(release().avutil.AV_LOG_WARNING);
}

/** An FFmpeg call failed. */
export class FfmpegError extends Error {
  override readonly name: string = "FfmpegError";
}

/** @throws {FfmpegError} if `result` is an AVERROR. */
export function check(action: string, result: number): number {
  if (result >= 0) return result;
  const message = Struct.zeroed(128);
  avutil().av_strerror(result, message.pointer, 128n);
  throw new FfmpegError(`Cannot ${action}: ${readCString(message.pointer)}`);
}

/** What a decoder or a filter graph answers when asked for a frame. */
export type Received = "frame" | "needs-input" | "finished" | "failed";

export function received(result: number): Received {
  if (result >= 0) return "frame";
  const { AVERROR_EAGAIN, AVERROR_EOF } = release().avutil;
  return result === AVERROR_EAGAIN ? "needs-input" : result === AVERROR_EOF ? "finished" : "failed";
}

/** By name, because patched builds renumber them. */
export function pixelFormat(name: string): number {
  return check(`find the pixel format ${name}`, avutil().av_get_pix_fmt(cString(name)));
}

export function pixelFormatName(format: number): string {
  return readCString(avutil().av_get_pix_fmt_name(format));
}

export function setOption(object: Deno.PointerValue, name: string, value: string): void {
  check(`set ${name} to ${value}`, avutil().av_opt_set(object, cString(name), cString(value), 0));
}

/** The cores that this process may run on. */
export function coreCount(): number {
  return avutil().av_cpu_count();
}
