// A plane's "rotation" property. Having a value does not mean that a commit takes it: i915 turns by 90 degrees only
// what is Y-tiled, as a decoder's surfaces are and dumb buffers are not. vc4 has only 180, and meson has no property.
import type { Plane } from "../../../ffi/drm/card.ts";
import type { Rotation } from "../../base/rotation.ts";

/** KMS counts anticlockwise. Rockchip's planes have no 180, but both reflections. */
const BIT_NAMES: Record<Rotation, string[][]> = {
  0: [["rotate-0"]],
  90: [["rotate-270"]],
  180: [["rotate-180"], ["rotate-0", "reflect-x", "reflect-y"]],
  270: [["rotate-90"]],
};

/** Null if the plane has no such value. */
export function rotationBitsOf({ properties }: Pick<Plane, "properties">, degrees: Rotation): bigint | null {
  const bitNumbers = properties.get("rotation")?.choices;
  const names = BIT_NAMES[degrees].find((each) => each.every((name) => bitNumbers?.has(name)));
  return names?.reduce((bits, name) => bits | 1n << bitNumbers!.get(name)!, 0n) ?? null;
}
