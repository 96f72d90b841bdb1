// Hardware devices, and the export of hardware frames.
import { lazy, openLibrary } from "../library.ts";
import { addressOf, cString, readCString, referenceTo, Struct } from "../memory.ts";
import { avutil, check, pixelFormat, pixelFormatName } from "./avutil.ts";
import type { FrameView } from "./frame.ts";
import { openFfmpegLibrary, release } from "./release.ts";

const SYMBOLS = {
  av_hwdevice_find_type_by_name: { parameters: ["buffer"], result: "i32" }, // const char *name
  av_hwdevice_get_type_name: { parameters: ["i32"], result: "pointer" }, // enum AVHWDeviceType
  // AVBufferRef **, enum AVHWDeviceType, const char *device, AVDictionary *, int flags
  av_hwdevice_ctx_create: { parameters: ["pointer", "i32", "buffer", "pointer", "i32"], result: "i32" },
  // AVFrame *dst, const AVFrame *src, int flags
  av_hwframe_map: { parameters: ["pointer", "pointer", "i32"], result: "i32" },
  av_frame_remove_side_data: { parameters: ["pointer", "i32"], result: "void" }, // …, enum AVFrameSideDataType
  av_buffer_ref: { parameters: ["pointer"], result: "pointer" }, // const AVBufferRef *
  av_buffer_unref: { parameters: ["buffer"], result: "void" }, // AVBufferRef **
  av_free: { parameters: ["pointer"], result: "void" }, // void *
} as const;

const library = lazy(() => {
  avutil();
  return openFfmpegLibrary("avutil", SYMBOLS);
});

const libva = lazy(() =>
  openLibrary("libva.so.2", "libva2", {
    vaSyncSurface: { parameters: ["pointer", "u32"], result: "i32" }, // VADisplay, VASurfaceID
  })
);

/** DRM_FORMAT_MOD_LINEAR, and DRM_FORMAT_MOD_INVALID, which decoders without modifiers give. */
const PLAIN_MODIFIERS = [0n, 0xff_ffff_ffff_ffffn];
/** A VAAPI frame's `data[3]` is its surface. */
const SURFACE_OFFSET = 3 * 8;
const VA_STATUS_ERROR_DECODING_ERROR = 0x17;

export function deviceTypeName(type: number): string {
  return readCString(library().av_hwdevice_get_type_name(type));
}

export function freeMemory(pointer: Deno.PointerValue): void {
  library().av_free(pointer);
}

/** Builds differ in their options, so one that is missing is no error. */
export function setPrivateOption(object: Deno.PointerValue, name: string, value: string): void {
  avutil().av_opt_set(object, cString(name), cString(value), release().avutil.AV_OPT_SEARCH_CHILDREN);
}

/** An `AVHWDeviceContext`. It stays open for as long as any decoder or frame uses it. */
export class HardwareDevice implements Disposable {
  readonly #buffer: Deno.PointerValue;
  readonly #reference: BigUint64Array<ArrayBuffer>;

  /** Without a `path`, FFmpeg looks for the device. */
  constructor(typeName: string, path: string | null) {
    const made = Struct.zeroed(8);
    const type = library().av_hwdevice_find_type_by_name(cString(typeName));
    check(
      `open ${path ?? "a device"} for ${typeName}`,
      library().av_hwdevice_ctx_create(made.pointer, type, path === null ? null : cString(path), null, 0),
    );
    this.#buffer = made.pointerAt(0);
    this.#reference = referenceTo(this.#buffer);
  }

  /** The caller owns it. */
  newReference(): Deno.PointerValue {
    return library().av_buffer_ref(this.#buffer);
  }

  [Symbol.dispose](): void {
    library().av_buffer_unref(this.#reference);
  }
}

/** The frame's own reference to its `AVHWFramesContext`, or null. */
export function poolReference(frame: FrameView): Deno.PointerValue {
  return frame.struct.pointerAt(release().avutil.AVFrame.hw_frames_ctx);
}

function poolOf(frame: FrameView): Struct | null {
  const { AVFrame, AVBufferRef, AVHWFramesContext } = release().avutil;
  if (frame.struct.i64(AVFrame.hw_frames_ctx) === 0) return null;
  const reference = Struct.at(poolReference(frame), AVBufferRef.sizeof);
  return Struct.at(reference.pointerAt(AVBufferRef.data), AVHWFramesContext.sizeof);
}

/** Identifies the frame's pool. 0 for a frame that has none. */
export function poolAddress(frame: FrameView): number {
  const pool = poolOf(frame);
  return pool ? addressOf(pool.pointer) : 0;
}

/** The pixel format of a hardware frame's memory. Null for a frame that has no pool. */
export function memoryFormatOf(frame: FrameView): string | null {
  const pool = poolOf(frame);
  return pool && pixelFormatName(pool.i32(release().avutil.AVHWFramesContext.sw_format));
}

/** The pixel format of a DRM PRIME frame's memory. Null if it is tiled, compressed or not known. */
export function plainFormatOfPrime(frame: FrameView): string | null {
  const { AVFrame, AVDRMFrameDescriptor, AVDRMObjectDescriptor } = release().avutil;
  const descriptor = Struct.at(frame.struct.pointerAt(AVFrame.data), AVDRMFrameDescriptor.sizeof);
  const modifier = descriptor.u64(AVDRMFrameDescriptor.objects + AVDRMObjectDescriptor.format_modifier);
  return PLAIN_MODIFIERS.includes(modifier) ? memoryFormatOf(frame) : null;
}

/** Gives `into` those properties of `model` that hold for a whole group of pictures. */
export function copyLastingProperties(into: FrameView, model: FrameView): void {
  const { AVFrame, AV_FRAME_DATA_A53_CC } = release().avutil;
  const pts = into.struct.i64(AVFrame.pts);
  into.describeAs(model);
  library().av_frame_remove_side_data(into.pointer, AV_FRAME_DATA_A53_CC);
  into.struct.setI64(AVFrame.pts, pts);
  into.struct.setI32(AVFrame.repeat_pict, 0);
  into.struct.setI32(AVFrame.decode_error_flags, 0);
}

/** Crops the right and bottom edges. */
export function trimTo(frame: FrameView, width: number, height: number): void {
  const { AVFrame } = release().avutil;
  frame.struct.setI32(AVFrame.width, Math.min(width, frame.width));
  frame.struct.setI32(AVFrame.height, Math.min(height, frame.height));
}

/** Whether the decoder concealed errors in the picture. */
export function isConcealed(frame: FrameView): boolean {
  return frame.struct.i32(release().avutil.AVFrame.decode_error_flags) !== 0;
}

/** Makes `into` a DRM PRIME view of a VAAPI surface, which it keeps alive. `into` must be empty. */
export function exportSurface(into: FrameView, surface: FrameView): void {
  const { AVFrame, AV_HWFRAME_MAP_READ } = release().avutil;
  into.struct.setI32(AVFrame.format, pixelFormat("drm_prime"));
  check(
    "export a VAAPI surface",
    library().av_hwframe_map(into.pointer, surface.pointer, AV_HWFRAME_MAP_READ),
  );
  into.describeAs(surface);
  // These two are all that VAAPI needs to copy it, as for a screenshot.
  into.struct.setI64(AVFrame.hw_frames_ctx, addressOf(library().av_buffer_ref(poolReference(surface))));
  into.struct.setI64(AVFrame.data + SURFACE_OFFSET, surface.struct.u32(AVFrame.data + SURFACE_OFFSET));
}

/** Whether a DRM PRIME frame came from `exportSurface`. */
export function isExportedSurface(frame: FrameView): boolean {
  return poolOf(frame)?.i32(release().avutil.AVHWFramesContext.format) === pixelFormat("vaapi");
}

/**
 * Call before exporting: older FFmpegs export a surface that is still being written. False for a picture with
 * decoding errors, which FFmpeg will neither export nor copy.
 */
export function waitForSurface(surface: FrameView): boolean {
  const { AVFrame, AVHWFramesContext, AVHWDeviceContext } = release().avutil;
  const device = Struct.at(
    poolOf(surface)!.pointerAt(AVHWFramesContext.device_ctx),
    AVHWDeviceContext.sizeof,
  );
  // The first member of AVVAAPIDeviceContext, whose header needs libva's.
  const display = Struct.at(device.pointerAt(AVHWDeviceContext.hwctx), 8).pointerAt(0);
  const status = libva().vaSyncSurface(display, surface.struct.u32(AVFrame.data + SURFACE_OFFSET));
  return status !== VA_STATUS_ERROR_DECODING_ERROR;
}
