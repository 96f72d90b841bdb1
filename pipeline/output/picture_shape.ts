import { pixelFormatName } from "../../ffi/ffmpeg/avutil.ts";
import type { ColourMatrix, Transfer } from "../../ffi/ffmpeg/frame.ts";

/** How YUV stands for RGB. */
export interface Encoding {
  readonly colourMatrix: ColourMatrix;
  readonly fullRange: boolean;
}

export function sameEncoding(a: Encoding, b: Encoding): boolean {
  return a.colourMatrix === b.colourMatrix && a.fullRange === b.fullRange;
}

/** All about a picture that decides how it is converted and shown. */
export interface PictureShape extends Encoding {
  readonly width: number;
  readonly height: number;
  readonly format: number;
  readonly displayAspect: number;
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
    a.displayAspect === b.displayAspect && sameEncoding(a, b) &&
    a.transfer === b.transfer;
}

/** It has more than eight bits. */
export function isDeep({ format }: PictureShape): boolean {
  return /1[026](le|be)$/.test(pixelFormatName(format));
}
