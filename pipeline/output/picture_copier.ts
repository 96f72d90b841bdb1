import type { FrameView } from "../../ffi/ffmpeg/frame.ts";
import { type PlaneTable, Scaler, type ScaleTarget } from "../../ffi/ffmpeg/swscale.ts";
import { type PictureShape, sameShape, shapeOf } from "./picture_shape.ts";

/** The one copy that a picture gets. Any conversion and scaling are part of it. */
export class PictureCopier implements Disposable {
  #current: { scaler: Scaler; shape: PictureShape; target: ScaleTarget } | null = null;

  copy(picture: FrameView, to: PlaneTable, width: number, height: number, format: number): void {
    const last = this.#current;
    const fits = last && sameShape(last.shape, picture) && last.target.width === width &&
      last.target.height === height && last.target.format === format;
    if (!fits) {
      this[Symbol.dispose]();
      const target: ScaleTarget = { width, height, format, quality: "fast" };
      this.#current = { scaler: new Scaler(picture, target), shape: shapeOf(picture), target };
    }
    this.#current!.scaler.scale(picture, to);
  }

  [Symbol.dispose](): void {
    this.#current?.scaler[Symbol.dispose]();
    this.#current = null;
  }
}
