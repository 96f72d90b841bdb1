import { copyFieldDoubled } from "../../ffi/ffmpeg/fields.ts";
import { Frame, type FrameView } from "../../ffi/ffmpeg/frame.ts";
import { planesOf } from "../../ffi/ffmpeg/swscale.ts";
import { sameSize } from "../base/geometry.ts";

/** Makes a whole picture of a frame that has a `shownField`, for whatever cannot do that as part of a copy. */
export class LineDoubler implements Disposable {
  readonly #canvas = new Frame();
  readonly #result = new Frame();

  /** Any other frame is returned as it is. The result is valid until the next call. */
  wholePicture(picture: FrameView): FrameView {
    const { shownField, width, height, format } = picture;
    if (!shownField) return picture;
    const [canvas, result] = [this.#canvas, this.#result];
    if (!sameSize(canvas, picture) || canvas.format !== format) canvas.allocatePicture(width, height, format);
    copyFieldDoubled(picture, shownField, planesOf(canvas));
    result.referTo(canvas);
    result.describeAs(picture);
    result.shownField = null;
    return result;
  }

  [Symbol.dispose](): void {
    this.#canvas[Symbol.dispose]();
    this.#result[Symbol.dispose]();
  }
}
