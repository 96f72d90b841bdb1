// What a decoder attaches to a picture.
import { Struct } from "../memory.ts";
import { avutil } from "./avutil.ts";
import type { FrameView } from "./frame.ts";
import { release } from "./release.ts";

/** Valid while the frame holds its picture. Null if there is none of at least `minBytes`. */
function sideData(frame: FrameView, type: number, minBytes: number): Struct | null {
  const pointer = avutil().av_frame_get_side_data(frame.pointer, type);
  if (!pointer) return null;
  const at = release().avutil.AVFrameSideData;
  const entry = Struct.at(pointer, at.sizeof);
  return entry.i64(at.size) < minBytes ? null : Struct.at(entry.pointerAt(at.data), entry.i64(at.size));
}

/** The four-bit active format description, or null if this picture carries none. */
export function activeFormatOf(frame: FrameView): number | null {
  return sideData(frame, release().avutil.AV_FRAME_DATA_AFD, 1)?.view.getUint8(0) ?? null;
}

/** HDR10's static metadata. 0 is "not known". */
export interface LightLevels {
  /** x and y of red, green, blue and white. */
  chromaticities: number[];
  maxNits: number;
  minNits: number;
  brightestPixelNits: number;
  brightestFrameNits: number;
}

export function lightLevelsOf(frame: FrameView): LightLevels {
  const layout = release().avutil;
  const { AVMasteringDisplayMetadata: at, AVContentLightMetadata: light, AVRational } = layout;
  const mastering = sideData(frame, layout.AV_FRAME_DATA_MASTERING_DISPLAY_METADATA, at.sizeof);
  const content = sideData(frame, layout.AV_FRAME_DATA_CONTENT_LIGHT_LEVEL, light.sizeof);
  const ratio = (flagAt: number, offset: number): number =>
    mastering?.i32(flagAt)
      ? mastering.i32(offset + AVRational.num) / mastering.i32(offset + AVRational.den) || 0
      : 0;
  const ratios = (offset: number, length: number): number[] =>
    Array.from({ length }, (_, index) => ratio(at.has_primaries, offset + index * AVRational.sizeof));
  return {
    chromaticities: [...ratios(at.display_primaries, 6), ...ratios(at.white_point, 2)],
    maxNits: ratio(at.has_luminance, at.max_luminance),
    minNits: ratio(at.has_luminance, at.min_luminance),
    brightestPixelNits: content?.u32(light.MaxCLL) ?? 0,
    brightestFrameNits: content?.u32(light.MaxFALL) ?? 0,
  };
}
