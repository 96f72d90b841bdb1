import { copyFieldDoubled } from "../../ffi/ffmpeg/fields.ts";
import { Frame, type FrameView } from "../../ffi/ffmpeg/frame.ts";
import { planesOf, type PlaneTable, Scaler, type ScaleTarget } from "../../ffi/ffmpeg/swscale.ts";
import { type Rectangle, sameSize, type Size } from "../base/geometry.ts";
import { LineDoubler } from "./line_doubler.ts";
import { type PictureShape, sameShape, shapeOf } from "./picture_shape.ts";

/** The one copy that a picture gets. Any cropping, conversion and scaling are part of it. */
export class PictureCopier implements Disposable {
  readonly #part = new Frame();
  readonly #doubler = new LineDoubler();
  #current: { scaler: Scaler; shape: PictureShape; target: ScaleTarget } | null = null;

  copy(picture: FrameView, source: Rectangle, to: PlaneTable, size: Size, format: number): void {
    const { shownField } = picture;
    if (shownField && format === picture.format && sameSize(source, picture) && sameSize(size, picture)) {
      return copyFieldDoubled(picture, shownField, to);
    }
    picture = this.#doubler.wholePicture(picture);
    if (source.width === picture.width && source.height === picture.height) {
      return this.#scale(picture, to, size, format);
    }
    this.#part.referTo(picture);
    try {
      this.#part.crop(source);
      this.#scale(this.#part, to, size, format);
    } finally {
      this.#part.clear();
    }
  }

  #scale(picture: FrameView, to: PlaneTable, { width, height }: Size, format: number): void {
    const last = this.#current;
    const fits = last && sameShape(last.shape, picture) && last.target.width === width &&
      last.target.height === height && last.target.format === format;
    if (!fits) {
      this.#closeScaler();
      const target: ScaleTarget = { width, height, format, quality: "fast" };
      this.#current = { scaler: new Scaler(picture, target), shape: shapeOf(picture), target };
    }
    this.#current!.scaler.scale(planesOf(picture), to);
  }

  #closeScaler(): void {
    this.#current?.scaler[Symbol.dispose]();
    this.#current = null;
  }

  [Symbol.dispose](): void {
    this.#closeScaler();
    this.#part[Symbol.dispose]();
    this.#doubler[Symbol.dispose]();
  }
}
