import { type Rotation, ROTATIONS } from "../base/rotation.ts";

/** What must be done to a decoded picture to show it upright. */
export interface Orientation {
  /** Clockwise. */
  degrees: 0 | 90 | 180 | 270;
  /** Left and right are swapped, before the turn. */
  mirrored: boolean;
}

/** All eight, so that shared memory can hold one as its index. The first changes nothing. */
export const ORIENTATIONS: readonly Orientation[] = [false, true].flatMap((mirrored) =>
  ROTATIONS.map((degrees) => ({ degrees, mirrored }))
);

export function orientationIndexOf({ degrees, mirrored }: Orientation = ORIENTATIONS[0]): number {
  return ORIENTATIONS.findIndex((each) => each.degrees === degrees && each.mirrored === mirrored);
}

/** `orientation`, and then a further turn. The result is one of `ORIENTATIONS`. */
export function turnedBy({ degrees, mirrored }: Orientation, further: Rotation): Orientation {
  return ORIENTATIONS[(degrees + further) % 360 / 90 + (mirrored ? ROTATIONS.length : 0)];
}

export function isUpright({ degrees, mirrored }: Orientation): boolean {
  return degrees === 0 && !mirrored;
}
