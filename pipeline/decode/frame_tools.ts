// What the router does to a frame, by way of FFmpeg.
import { VideoFilter } from "../../ffi/ffmpeg/avfilter.ts";
import { pixelFormat } from "../../ffi/ffmpeg/avutil.ts";
import type { FrameView } from "../../ffi/ffmpeg/frame.ts";
import {
  exportSurface,
  isExportedSurface,
  memoryFormatOf,
  plainFormatOfPrime,
  waitForSurface,
} from "../../ffi/ffmpeg/hardware.ts";
import { download } from "../../ffi/ffmpeg/prime_frame.ts";
import { lazy } from "../../ffi/library.ts";
import { canDownloadPrime, type Deinterlacer, DEINTERLACER_OPTIONS, type Memory } from "./frame_routes.ts";
import { HELD_FRAMES } from "./hardware_routes.ts";

/** YUYV. Intel's planes up to Skylake and Apollo Lake take no planar YUV. */
const PACKED_FORMAT = "yuyv422";

/** False for a frame whose layout cannot be copied into ordinary memory. */
export function downloadPrime(into: FrameView, source: FrameView): boolean {
  return (isExportedSurface(source) || canDownloadPrime(plainFormatOfPrime(source))) &&
    download(source, into);
}

/** Whether a DRM PRIME frame is of a surface that the GPU has converted for the plane. */
export function isPackedSurface(frame: FrameView): boolean {
  return isExportedSurface(frame) && memoryFormatOf(frame) === PACKED_FORMAT;
}

/** All but `memoryOf` may throw. */
export interface FrameTools {
  memoryOf(frame: FrameView): Memory;
  openFilter(name: Deinterlacer, like: FrameView): VideoFilter;
  /** A filter that converts VAAPI surfaces to packed YUV. */
  openPacker(like: FrameView): VideoFilter;
  download(into: FrameView, source: FrameView): void;
  /** False if the picture is damaged. */
  waitForSurface(surface: FrameView): boolean;
  exportSurface(into: FrameView, source: FrameView): void;
}

const memoryByFormat = lazy(() =>
  new Map((["drm_prime", "vaapi"] as const).map((name) => [pixelFormat(name), name]))
);

function memoryOf(frame: FrameView): Memory {
  return memoryByFormat().get(frame.format) ?? "software";
}

export const FFMPEG_TOOLS: FrameTools = {
  memoryOf,
  openFilter: (name: Deinterlacer, like: FrameView): VideoFilter =>
    new VideoFilter(name, DEINTERLACER_OPTIONS[name], like),
  openPacker: (like: FrameView): VideoFilter =>
    new VideoFilter("scale_vaapi", `format=${PACKED_FORMAT}:extra_hw_frames=${HELD_FRAMES}`, like),
  download(into: FrameView, source: FrameView): void {
    const copied = memoryOf(source) === "drm_prime" ? downloadPrime(into, source) : download(source, into);
    if (!copied) throw new Error("Its pictures are in a layout that cannot be copied");
  },
  waitForSurface,
  exportSurface,
};
