// Decodes small pictures for the on-screen display. It runs in a worker, so that no key waits for it.
import { Decoder } from "../../ffi/ffmpeg/avcodec.ts";
import { pixelFormat } from "../../ffi/ffmpeg/avutil.ts";
import { Frame, type FrameView } from "../../ffi/ffmpeg/frame.ts";
import { Planes, planesOf, Scaler } from "../../ffi/ffmpeg/swscale.ts";
import { addressOfBytes } from "../../ffi/memory.ts";
import type { Size } from "../base/geometry.ts";

/** Decoders read, and libswscale writes, a little past the end. */
const PADDING_BYTES = 64;
const DARK_LUMA = 80;

export interface ThumbnailRequest {
  /** libavcodec's name. */
  decoder: string;
  bytes: Uint8Array;
  maxPixels: number;
  /** It is scaled to fit this. */
  box: Size;
}

export interface Thumbnail extends Size {
  /** Rows of premultiplied ARGB, with no gaps. */
  pixels: Uint8Array;
  /** It needs a light background. */
  isDark: boolean;
}

function toPixels(image: FrameView, { width, height }: Size): Uint8Array {
  const pixels = new Uint8Array(width * height * 4 + PADDING_BYTES).subarray(0, -PADDING_BYTES);
  using scaler = new Scaler(image, { width, height, format: pixelFormat("bgra"), quality: "fine" });
  scaler.scale(planesOf(image), new Planes([{ address: addressOfBytes(pixels), pitchBytes: width * 4 }]));
  return pixels;
}

/** Null if it is damaged or too large. */
function decodeThumbnail(
  { decoder: name, bytes, maxPixels, box }: ThumbnailRequest,
): Thumbnail | null {
  const padded = new Uint8Array(bytes.length + PADDING_BYTES);
  padded.set(bytes);
  using decoder = new Decoder(name, { max_pixels: String(maxPixels), threads: "1" });
  using image = new Frame();
  decoder.send(addressOfBytes(padded), bytes.length, 0);
  decoder.drain();
  if (decoder.receive(image) !== "frame") return null;
  const scale = Math.min(box.width / image.width, box.height / image.height);
  const [width, height] = [image.width, image.height].map((side) =>
    Math.max(2, 2 * Math.floor(side * scale / 2))
  );
  const pixels = toPixels(image, { width, height });
  let [luma, cover] = [0, 0];
  for (let at = 0; at < pixels.length; at += 4) {
    const alpha = pixels[at + 3] / 255;
    for (let colour = at; colour < at + 3; colour++) pixels[colour] = Math.round(pixels[colour] * alpha);
    luma += 0.07 * pixels[at] + 0.72 * pixels[at + 1] + 0.21 * pixels[at + 2];
    cover += alpha;
  }
  return { width, height, pixels, isDark: luma < DARK_LUMA * cover };
}

/** Says that it is ready, and then answers each request in turn. */
export function serveThumbnails(worker: unknown): void {
  const scope = worker as Pick<Worker, "onmessage" | "postMessage">;
  scope.onmessage = ({ data }: MessageEvent<ThumbnailRequest>): void => {
    try {
      scope.postMessage(decodeThumbnail(data));
    } catch {
      // This FFmpeg may lack the decoder.
      scope.postMessage(null);
    }
  };
  scope.postMessage(null);
}
