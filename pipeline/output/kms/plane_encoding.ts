// The matrix and range with which a plane turns YUV into RGB.
import type { Plane } from "../../../ffi/drm/card.ts";
import type { ColourMatrix } from "../../../ffi/ffmpeg/frame.ts";
import type { Encoding } from "../picture_shape.ts";

export const COLOR_ENCODINGS: Record<ColourMatrix, string> = {
  bt601: "ITU-R BT.601 YCbCr",
  bt709: "ITU-R BT.709 YCbCr",
  bt2020: "ITU-R BT.2020 YCbCr",
};
export const COLOR_RANGES = { limited: "YCbCr limited range", full: "YCbCr full range" } as const;

/** The matrix of a driver that has no COLOR_ENCODING. Each of these takes limited range. */
function fixedMatrix(plane: Plane, driver: string): ColourMatrix | undefined {
  // YUV goes down the cable as it is, marked as BT.709 (meson_dw_hdmi.c).
  if (driver === "meson") return "bt709";
  // VOP2 (vop2_setup_csc_mode) and VOP (bt601_yuv2rgb) share the name. Only VOP2 has a zpos.
  if (driver === "rockchip") return plane.properties.has("zpos") ? "bt709" : "bt601";
}

/** The nearest to `wanted` that the plane can do. Null if its behaviour is unknown. */
export function encodingOn(plane: Plane, driver: string, wanted: Encoding): Encoding | null {
  const offers = (property: string, choice: string): boolean =>
    plane.properties.get(property)?.choices.has(choice) ?? false;
  const colourMatrix = ([wanted.colourMatrix, "bt709", "bt601"] as const)
    .find((matrix) => offers("COLOR_ENCODING", COLOR_ENCODINGS[matrix])) ?? fixedMatrix(plane, driver);
  if (!colourMatrix) return null;
  return { colourMatrix, fullRange: wanted.fullRange && offers("COLOR_RANGE", COLOR_RANGES.full) };
}
