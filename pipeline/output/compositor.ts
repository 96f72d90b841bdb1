// Blends the overlay into pictures, for a screen that has no plane for it.
import { pixelFormat } from "../../ffi/ffmpeg/avutil.ts";
import { Frame, type FrameView } from "../../ffi/ffmpeg/frame.ts";
import { Planes, planesOf, Scaler } from "../../ffi/ffmpeg/swscale.ts";
import { addressOfBytes } from "../../ffi/memory.ts";
import type { OverlayImage } from "../threads/overlay_buffer.ts";
import {
  even,
  framePicture,
  type Framing,
  type Rectangle,
  screenAspect,
  type Size,
  whole,
} from "../base/geometry.ts";
import { PictureCopier } from "./picture_copier.ts";

/** More cannot be blended in real time. */
const MAX_LINES = 1080;
/** Fewer would not be legible. */
const LEAST_LINES = 576;
const USUAL_LINES = 720;
const NEUTRAL_CHROMA = 128;
/** libswscale may read a little past a row's end. */
const PADDING_BYTES = 64;

interface Plane {
  bytes: Uint8Array;
  pitchBytes: number;
}

/** Premultiplied colours stay so in YUV, but about `zero` and not about 0. */
function blendPlane(
  under: Plane,
  over: Plane,
  alpha: Plane,
  area: Rectangle,
  shift: 0 | 1,
  zero: number,
): void {
  const [width, height] = [area.width >> shift, area.height >> shift];
  const target = new Uint8ClampedArray(under.bytes.buffer);
  const [colours, alphas] = [over.bytes, alpha.bytes];
  for (let row = 0; row < height; row++) {
    let to = (row + (area.y >> shift)) * under.pitchBytes + (area.x >> shift);
    let from = row * over.pitchBytes;
    const alphaAt = (row << shift) * alpha.pitchBytes;
    for (let column = 0; column < width; column++, to++, from++) {
      const opacity = alphas[alphaAt + (column << shift)];
      if (opacity) target[to] = colours[from] + ((target[to] - zero) * (255 - opacity) + 128 >> 8);
    }
  }
}

/** Makes `frame` a black picture in yuv420p. */
export function paintBlack(frame: FrameView, fullRange: boolean = false): void {
  [fullRange ? 0 : 16, NEUTRAL_CHROMA, NEUTRAL_CHROMA].forEach((value, index) =>
    frame.plane(index, frame.height >> Math.sign(index)).bytes.fill(value)
  );
}

function fillsScreen(picture: FrameView, framing: Framing, screen: Size): boolean {
  const { source, onScreen } = framePicture(picture, framing, screen);
  const { width, height } = picture;
  return height >= LEAST_LINES && height <= MAX_LINES && width % 2 === 0 && height % 2 === 0 &&
    source.width === width && source.height === height &&
    onScreen.width >= screen.width - 1 && onScreen.height >= screen.height - 1;
}

export class Compositor implements Disposable {
  readonly #format = pixelFormat("yuv420p");
  readonly #copier = new PictureCopier();
  readonly #canvas = new Frame();
  readonly #result = new Frame();
  /** The overlay in the pictures' colours and at the canvas's scale. */
  readonly #converted = new Frame();
  #convertedFor = "";
  #area: Rectangle | null = null;
  #pixels = new Uint8Array(0);

  /** Copies it. */
  setOverlay(overlay: OverlayImage | null): void {
    this.#convertedFor = "";
    this.#area = overlay?.area.width ? overlay.area : null;
    if (!overlay) return;
    const neededBytes = overlay.pixels.length + PADDING_BYTES;
    if (this.#pixels.length < neededBytes) this.#pixels = new Uint8Array(neededBytes);
    this.#pixels.set(overlay.pixels);
  }

  /**
   * The whole screen as one picture, valid until the next call. `picture` must be in ordinary memory. If that fills
   * the screen as it is, the result has its shape, and the planes need not be configured again.
   */
  compose(picture: FrameView, framing: Framing, screen: Size): FrameView {
    const asItIs = fillsScreen(picture, framing, screen);
    const lines = Math.min(screen.height, Math.max(USUAL_LINES, Math.min(picture.height, MAX_LINES)));
    const size = asItIs ? picture : { width: screen.width * lines / screen.height & ~1, height: lines & ~1 };
    const canvas = this.#canvas;
    if (canvas.width !== size.width || canvas.height !== size.height) {
      canvas.allocatePicture(size.width, size.height, this.#format);
    }
    const { source, onScreen } = asItIs
      ? { source: whole(picture), onScreen: whole(picture) }
      : framePicture(picture, framing, size);
    if (onScreen.width < size.width || onScreen.height < size.height) paintBlack(canvas, picture.fullRange);
    const result = this.#result;
    result.referTo(canvas);
    result.crop(onScreen);
    this.#copier.copy(picture, source, planesOf(result), onScreen, this.#format);

    result.referTo(canvas);
    result.describeAs(picture);
    result.shownField = null;
    result.colourMatrix = picture.colourMatrix;
    if (!asItIs) result.pixelAspect = screenAspect(screen) * size.height / size.width;
    if (this.#area) this.#blend(this.#area, size.width / screen.width, size.height / screen.height);
    return result;
  }

  #blend(drawn: Rectangle, xScale: number, yScale: number): void {
    const [result, converted] = [this.#result, this.#converted];
    const [x, y] = [even(drawn.x * xScale), even(drawn.y * yScale)];
    const width = Math.min(even(drawn.width * xScale), result.width - x);
    const height = Math.min(even(drawn.height * yScale), result.height - y);
    if (width < 2 || height < 2) return;
    const { colourMatrix, fullRange } = result;
    const key = `${width}x${height} ${colourMatrix} ${fullRange}`;
    if (this.#convertedFor !== key) {
      const format = pixelFormat("yuva420p");
      if (converted.width !== result.width || converted.height !== result.height) {
        converted.allocatePicture(result.width, result.height, format);
      }
      const like = { ...drawn, format: pixelFormat("bgra"), colourMatrix, fullRange };
      using scaler = new Scaler(like, { width, height, format, quality: "fast" });
      scaler.scale(
        new Planes([{ address: addressOfBytes(this.#pixels), pitchBytes: drawn.width * 4 }]),
        planesOf(converted),
      );
      this.#convertedFor = key;
    }
    const alpha = converted.plane(3, height);
    for (const [index, shift] of ([0, 1, 1] as const).entries()) {
      const zero = index ? NEUTRAL_CHROMA : fullRange ? 0 : 16;
      const [under, over] = [
        result.plane(index, result.height >> shift),
        converted.plane(index, height >> shift),
      ];
      blendPlane(under, over, alpha, { x, y, width, height }, shift, zero);
    }
  }

  [Symbol.dispose](): void {
    for (const owned of [this.#copier, this.#canvas, this.#result, this.#converted]) owned[Symbol.dispose]();
  }
}
