// The properties that put a framebuffer on a plane.
import type { AtomicRequest } from "../../../ffi/drm/atomic.ts";
import type { Crtc, Plane } from "../../../ffi/drm/card.ts";
import { type Rectangle, whole } from "../geometry.ts";
import type { PictureShape } from "../picture_shape.ts";
import type { Arrangement } from "./arrangements.ts";

const COLOR_ENCODINGS = {
  bt601: "ITU-R BT.601 YCbCr",
  bt709: "ITU-R BT.709 YCbCr",
  bt2020: "ITU-R BT.2020 YCbCr",
} as const;
/** Source coordinates are 16.16 fixed point. */
const SOURCE_UNIT = 65536;

export function placeBuffer(
  request: AtomicRequest,
  plane: Plane,
  crtc: Crtc,
  framebufferId: number,
  from: Rectangle,
  to: Rectangle,
): void {
  request.set(plane, "FB_ID", framebufferId);
  request.set(plane, "CRTC_ID", crtc.id);
  request.set(plane, "SRC_X", from.x * SOURCE_UNIT);
  request.set(plane, "SRC_Y", from.y * SOURCE_UNIT);
  request.set(plane, "SRC_W", from.width * SOURCE_UNIT);
  request.set(plane, "SRC_H", from.height * SOURCE_UNIT);
  request.set(plane, "CRTC_X", to.x);
  request.set(plane, "CRTC_Y", to.y);
  request.set(plane, "CRTC_W", to.width);
  request.set(plane, "CRTC_H", to.height);
}

export function placePicture(
  request: AtomicRequest,
  crtc: Crtc,
  framebufferId: number,
  { plane, format, source, buffer, onScreen }: Arrangement,
  shape: PictureShape,
): void {
  placeBuffer(request, plane, crtc, framebufferId, format === "prime" ? source : whole(buffer), onScreen);
  request.set(plane, "COLOR_ENCODING", COLOR_ENCODINGS[shape.colourMatrix]);
  request.set(plane, "COLOR_RANGE", shape.fullRange ? "YCbCr full range" : "YCbCr limited range");
}

export function turnOff(request: AtomicRequest, plane: Plane): void {
  request.set(plane, "FB_ID", 0);
  request.set(plane, "CRTC_ID", 0);
}

/** Each plane keeps the place that it was found in, but for the swap that the arrangement may ask for. */
export function stackPlanes(
  request: AtomicRequest,
  { plane: picture, underPrimary }: Arrangement,
  planes: Plane[],
): void {
  const primary = planes.find(({ type }) => type === "primary");
  for (const plane of planes) {
    const placeOf = !underPrimary ? plane : plane === picture ? primary : plane === primary ? picture : plane;
    request.set(plane, "zpos", placeOf?.properties.get("zpos")?.value ?? 0);
  }
}
