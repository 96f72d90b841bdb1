// The properties that put a framebuffer on a plane.
import type { AtomicRequest } from "../../../ffi/drm/atomic.ts";
import type { Crtc, Plane } from "../../../ffi/drm/card.ts";
import { type Rectangle, whole } from "../../base/geometry.ts";
import type { Rotation } from "../../base/rotation.ts";
import { rotationBitsOf } from "./plane_rotation.ts";
import type { PlaneConfiguration } from "./plane_configurations.ts";
import { COLOR_ENCODINGS, COLOR_RANGES } from "./plane_encoding.ts";

/** Source coordinates are 16.16 fixed point. */
const SOURCE_UNIT = 65536;

export function placeBuffer(
  request: AtomicRequest,
  plane: Plane,
  crtc: Crtc,
  framebufferId: number,
  from: Rectangle,
  to: Rectangle,
  rotation: Rotation = 0,
): void {
  request.set(plane, "rotation", rotationBitsOf(plane, rotation) ?? 0n);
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
  { plane, format, source, buffer, onScreen, encoding, rotation }: PlaneConfiguration,
): void {
  placeBuffer(
    request,
    plane,
    crtc,
    framebufferId,
    format === "prime" ? source : whole(buffer),
    onScreen,
    rotation,
  );
  if (!encoding) return;
  request.set(plane, "COLOR_ENCODING", COLOR_ENCODINGS[encoding.colourMatrix]);
  request.set(plane, "COLOR_RANGE", COLOR_RANGES[encoding.fullRange ? "full" : "limited"]);
}

export function turnOff(request: AtomicRequest, plane: Plane): void {
  request.set(plane, "FB_ID", 0);
  request.set(plane, "CRTC_ID", 0);
}

/** Each plane keeps the place that it was found in, but for the swap that the plane configuration may ask for. */
export function stackPlanes(
  request: AtomicRequest,
  { plane: picture, underPrimary }: PlaneConfiguration,
  planes: Plane[],
): void {
  const primary = planes.find(({ type }) => type === "primary");
  for (const plane of planes) {
    const placeOf = !underPrimary ? plane : plane === picture ? primary : plane === primary ? picture : plane;
    request.set(plane, "zpos", placeOf?.properties.get("zpos")?.value ?? 0);
  }
}
