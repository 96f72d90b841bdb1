import { encodePng } from "../../ffi/ffmpeg/avcodec.ts";
import { pixelFormat } from "../../ffi/ffmpeg/avutil.ts";
import { Frame, type FrameView } from "../../ffi/ffmpeg/frame.ts";
import { isPrime } from "../../ffi/ffmpeg/prime_frame.ts";
import { planesOf, Scaler } from "../../ffi/ffmpeg/swscale.ts";
import { believableAspect } from "../base/geometry.ts";
import { downloadPrime } from "../decode/frame_tools.ts";
import { isUpright, type Orientation, ORIENTATIONS } from "../types/orientation.ts";
import { LineDoubler } from "./line_doubler.ts";
import { PictureRotator } from "./picture_rotator.ts";

/** The picture at its own height, and as wide as it should appear, and then rotated. Null if there is none that can be read. */
export function screenshotOf(
  frame: FrameView,
  orientation: Orientation = ORIENTATIONS[0],
): Uint8Array | null {
  using copy = new Frame();
  if (!frame.width || (isPrime(frame) && !downloadPrime(copy, frame))) return null;
  using doubler = new LineDoubler();
  const picture = doubler.wholePicture(copy.width ? copy : frame);
  const { height } = picture;
  const width = Math.round(height * believableAspect(picture.displayAspect));
  const format = pixelFormat("rgb24");
  using rgb = new Frame();
  rgb.allocatePicture(width, height, format);
  using scaler = new Scaler(picture, { width, height, format, quality: "fine" });
  scaler.scale(planesOf(picture), planesOf(rgb));
  if (isUpright(orientation)) return encodePng(rgb);
  using rotator = new PictureRotator();
  return encodePng(rotator.rotate(rgb, orientation));
}
