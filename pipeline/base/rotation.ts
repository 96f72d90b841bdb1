// Turning sizes, areas and pixels clockwise.
import type { Rectangle, Size } from "./geometry.ts";

/** The values of {@linkcode Rotation}. */
export const ROTATIONS = [0, 90, 180, 270] as const;
/** Degrees clockwise. */
export type Rotation = typeof ROTATIONS[number];

export function rotateSize({ width, height }: Size, degrees: Rotation): Size {
  return degrees % 180 ? { width: height, height: width } : { width, height };
}

/** Where `area` lies once all of `whole` has been rotated. */
export function rotateArea(area: Rectangle, whole: Size, degrees: Rotation): Rectangle {
  const [left, top] = [area.x, area.y];
  const [right, bottom] = [whole.width - left - area.width, whole.height - top - area.height];
  const [x, y] = { 0: [left, top], 90: [bottom, left], 180: [right, bottom], 270: [top, right] }[degrees];
  return { x, y, ...rotateSize(area, degrees) };
}

/** Rows of this many pixels at a time keep both images in the processor's cache. */
const STRIP_PIXELS = 32;

/** `from` has `size`. Neither image has gaps between its rows. */
export function rotatePixels(
  from: Uint32Array,
  to: Uint32Array,
  { width, height }: Size,
  degrees: Rotation,
): void {
  const [origin, xStep, yStep] = {
    0: [0, 1, width],
    90: [height - 1, height, -1],
    180: [width * height - 1, -1, -width],
    270: [(width - 1) * height, -height, 1],
  }[degrees];
  for (let left = 0; left < width; left += STRIP_PIXELS) {
    const right = Math.min(width, left + STRIP_PIXELS);
    for (let y = 0; y < height; y++) {
      for (let x = left; x < right; x++) to[origin + x * xStep + y * yStep] = from[y * width + x];
    }
  }
}
