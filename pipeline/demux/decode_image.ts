// An image as a picture that any display takes: yuv420p in BT.709 and limited range, of a bounded size.
import { Decoder } from "../../ffi/ffmpeg/avcodec.ts";
import { pixelFormat, pixelFormatName } from "../../ffi/ffmpeg/avutil.ts";
import { Frame, type FrameView } from "../../ffi/ffmpeg/frame.ts";
import { Planes, planesOf, Scaler } from "../../ffi/ffmpeg/swscale.ts";
import { addressOfBytes } from "../../ffi/memory.ts";
import { YagiError } from "../base/errors.ts";
import type { Container } from "../source/container/signatures.ts";

/** A damaged or hostile header could otherwise ask for gigabytes. */
const MAX_IMAGE_PIXELS = 64_000_000;
/** A larger image is scaled down to fit this, whichever way up it is. */
const [MAX_LONG_SIDE, MAX_SHORT_SIDE] = [3840, 2160];
const OPAQUE = 255;

export interface RawPicture {
  width: number;
  height: number;
  pixelAspect: number;
  /** The three planes, with no gaps. */
  bytes: Uint8Array;
}

/** Even, for the sake of the chroma planes. */
function fittedSize({ width, height }: FrameView): { width: number; height: number } {
  const scale = Math.min(
    1,
    MAX_LONG_SIDE / Math.max(width, height),
    MAX_SHORT_SIDE / Math.min(width, height),
  );
  const even = (side: number): number => Math.max(2, 2 * Math.round(side * scale / 2));
  return { width: even(width), height: even(height) };
}

function blendOnBlack(rgba: Uint8Array): void {
  for (let at = 0; at < rgba.length; at += 4) {
    const alpha = rgba[at + 3];
    if (alpha === OPAQUE) continue;
    for (let colour = at; colour < at + 3; colour++) rgba[colour] = (rgba[colour] * alpha + 127) / OPAQUE;
  }
}

/** By way of RGB, as libswscale keeps a YUV picture's matrix and range. */
function toRawPicture(image: FrameView): RawPicture {
  const { width, height } = fittedSize(image);
  const format = pixelFormat("rgba");
  using rgba = new Frame();
  rgba.allocatePicture(width, height, format);
  using toRgba = new Scaler(image, { width, height, format, quality: "fine" });
  toRgba.scale(planesOf(image), planesOf(rgba));
  if (!/^yuvj?\d/.test(pixelFormatName(image.format))) blendOnBlack(rgba.plane(0, height).bytes);

  const lumaBytes = width * height;
  // libswscale may write a little past the end of a row.
  const bytes = new Uint8Array(lumaBytes * 1.5 + 64).subarray(0, lumaBytes * 1.5);
  const address = addressOfBytes(bytes);
  using toYuv = new Scaler(
    { width, height, format, colourMatrix: "bt709", fullRange: false },
    { width, height, format: pixelFormat("yuv420p"), quality: "fine" },
  );
  toYuv.scale(
    planesOf(rgba),
    new Planes([
      { address, pitchBytes: width },
      { address: address + lumaBytes, pitchBytes: width / 2 },
      { address: address + lumaBytes * 1.25, pitchBytes: width / 2 },
    ]),
  );
  return { width, height, pixelAspect: image.displayAspect * height / width, bytes };
}

/**
 * Of an animation, the first picture.
 *
 * @throws {YagiError} if it is damaged or too large.
 */
export function decodeImage({ name, format }: Container, file: Uint8Array): RawPicture {
  using decoder = new Decoder(format, { max_pixels: String(MAX_IMAGE_PIXELS), threads: "1" });
  using image = new Frame();
  decoder.send(addressOfBytes(file), file.length, 0);
  decoder.drain();
  if (file.length && decoder.receive(image) === "frame") return toRawPicture(image);
  throw new YagiError(
    "unreadable-source",
    `The ${name} image is damaged, or has over ${MAX_IMAGE_PIXELS / 1e6} million pixels: save it again`,
  );
}
