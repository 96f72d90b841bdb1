import { VideoFilter } from "../../ffi/ffmpeg/avfilter.ts";
import { Frame, type FrameView } from "../../ffi/ffmpeg/frame.ts";
import { framePicture, WHOLE_FRAME } from "../base/geometry.ts";
import { type Orientation, orientationIndexOf } from "../types/orientation.ts";
import { LineDoubler } from "./line_doubler.ts";

/** In the order of `ORIENTATIONS`. vflip only makes the pitch negative, so a filter that copies must follow it. */
const FILTERS: readonly (readonly [name: string, options: string][])[] = [
  [],
  [["transpose", "dir=clock"]],
  [["vflip", ""], ["hflip", ""]],
  [["transpose", "dir=cclock"]],
  [["hflip", ""]],
  [["transpose", "dir=clock_flip"]],
  [["vflip", ""], ["copy", ""]],
  [["transpose", "dir=cclock_flip"]],
];

/** Rotates and mirrors pictures in software, with libavfilter. */
export class PictureRotator implements Disposable {
  readonly #result = new Frame();
  readonly #doubler = new LineDoubler();
  #filters: VideoFilter[] = [];
  #orientationIndex = 0;

  /**
   * `picture` must be in ordinary memory. The result is valid until the next call, and lacks the black bars that
   * `activeFormat` marks.
   */
  rotate(picture: FrameView, orientation: Orientation, activeFormat: number = WHOLE_FRAME): FrameView {
    const result = this.#result;
    const index = orientationIndexOf(orientation);
    result.referTo(this.#doubler.wholePicture(picture));
    if (activeFormat !== WHOLE_FRAME) {
      result.crop(framePicture(picture, { fit: "letterbox", activeFormat }, picture).source);
    }
    if (index !== this.#orientationIndex || !this.#filters[0]?.accepts(result)) this.#closeFilters();
    this.#orientationIndex = index;
    FILTERS[index].forEach(([name, options], step) => {
      const filter = this.#filters[step] ??= new VideoFilter(name, options, result);
      filter.send(result);
      if (filter.receive(result) !== "frame") throw new Error(`The ${name} filter gave no picture`);
    });
    // Where the stream does not say, the matrix goes by the height.
    result.colourMatrix = picture.colourMatrix;
    return result;
  }

  #closeFilters(): void {
    for (const filter of this.#filters.splice(0)) filter[Symbol.dispose]();
  }

  [Symbol.dispose](): void {
    this.#closeFilters();
    this.#result[Symbol.dispose]();
    this.#doubler[Symbol.dispose]();
  }
}
