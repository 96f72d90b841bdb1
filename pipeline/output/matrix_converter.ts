import { VideoFilter } from "../../ffi/ffmpeg/avfilter.ts";
import { Frame, type FrameView } from "../../ffi/ffmpeg/frame.ts";
import { type Encoding, isDeep } from "./picture_shape.ts";

const FILTER_MATRICES = { bt601: "bt470bg", bt709: "bt709", bt2020: "bt2020ncl" } as const;

function filterOptions(picture: FrameView, to: Encoding): string {
  const range = ({ fullRange }: Encoding): string => fullRange ? "pc" : "tv";
  return [
    // Equal primaries and transfers leave one matrix from YUV to YUV, with no detour through RGB.
    "iall=bt709:all=bt709:fast=1:threads=1",
    `ispace=${FILTER_MATRICES[picture.colourMatrix]}:irange=${range(picture)}`,
    `space=${FILTER_MATRICES[to.colourMatrix]}:range=${range(to)}`,
    `format=${isDeep(picture) ? "yuv420p10" : "yuv420p"}`,
  ].join(":");
}

/** Gives YUV another matrix and range. libswscale would go through RGB, at four times the cost. */
export class MatrixConverter implements Disposable {
  readonly #input = new Frame();
  readonly #result = new Frame();
  #current: { filter: VideoFilter; options: string } | null = null;

  /** The result is valid until the next call. It lacks an odd last row or column, which the filter refuses. */
  convert(picture: FrameView, to: Encoding): FrameView {
    const input = this.#input;
    const options = filterOptions(picture, to);
    input.referTo(picture);
    input.crop({ x: 0, y: 0, width: picture.width & ~1, height: picture.height & ~1 });
    if (this.#current?.options !== options || !this.#current.filter.accepts(input)) {
      this.#closeFilter();
      this.#current = { filter: new VideoFilter("colorspace", options, input), options };
    }
    this.#result.clear();
    this.#current.filter.send(input);
    this.#current.filter.receive(this.#result);
    return this.#result;
  }

  #closeFilter(): void {
    this.#current?.filter[Symbol.dispose]();
    this.#current = null;
  }

  [Symbol.dispose](): void {
    this.#closeFilter();
    this.#input[Symbol.dispose]();
    this.#result[Symbol.dispose]();
  }
}
