import type { ColourMatrix, Transfer } from "../../ffi/ffmpeg/frame.ts";

/** All about a picture that decides how it is converted and shown. */
export interface PictureShape {
  readonly width: number;
  readonly height: number;
  readonly format: number;
  readonly displayAspect: number;
  readonly colourMatrix: ColourMatrix;
  readonly fullRange: boolean;
  readonly transfer: Transfer;
}

/** A copy that outlives the frame. */
export function shapeOf(
  { width, height, format, displayAspect, colourMatrix, fullRange, transfer }: PictureShape,
): PictureShape {
  return { width, height, format, displayAspect, colourMatrix, fullRange, transfer };
}

export function sameShape(a: PictureShape, b: PictureShape): boolean {
  return a.width === b.width && a.height === b.height && a.format === b.format &&
    a.displayAspect === b.displayAspect && a.colourMatrix === b.colourMatrix && a.fullRange === b.fullRange &&
    a.transfer === b.transfer;
}
