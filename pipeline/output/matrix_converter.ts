import { VideoFilter } from "../../ffi/ffmpeg/avfilter.ts";
import { pixelFormat, pixelFormatName } from "../../ffi/ffmpeg/avutil.ts";
import { Frame, type FrameView } from "../../ffi/ffmpeg/frame.ts";
import { planesOf } from "../../ffi/ffmpeg/swscale.ts";
import { sameSize, whole } from "../base/geometry.ts";
import { PictureCopier } from "./picture_copier.ts";
import { type Encoding, isDeep } from "./picture_shape.ts";

const FILTER_MATRICES = { bt601: "bt470bg", bt709: "bt709", bt2020: "bt2020ncl" } as const;
const FILTER_FORMATS = ["yuv420p", "yuvj420p", "yuv420p10le"];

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
  readonly #copier = new PictureCopier();
  readonly #planar = new Frame();
  readonly #input = new Frame();
  readonly #result = new Frame();
  #current: { filter: VideoFilter; options: string } | null = null;

  /** The result is valid until the next call. It lacks an odd last row or column, which the filter refuses. */
  convert(picture: FrameView, to: Encoding): FrameView {
    const input = this.#input;
    const options = filterOptions(picture, to);
    input.referTo(this.#asPlanar(picture));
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

  /** A conversion that the filter graph inserted would change the range as well, in some releases of FFmpeg. */
  #asPlanar(picture: FrameView): FrameView {
    if (FILTER_FORMATS.includes(pixelFormatName(picture.format))) return picture;
    const planar = this.#planar;
    const format = pixelFormat(isDeep(picture) ? "yuv420p10le" : "yuv420p");
    if (!sameSize(planar, picture) || planar.format !== format) {
      planar.allocatePicture(picture.width, picture.height, format);
    }
    this.#copier.copy(picture, whole(picture), planesOf(planar), picture, format);
    return planar;
  }

  #closeFilter(): void {
    this.#current?.filter[Symbol.dispose]();
    this.#current = null;
  }

  [Symbol.dispose](): void {
    this.#closeFilter();
    for (const owned of [this.#copier, this.#planar, this.#input, this.#result]) owned[Symbol.dispose]();
  }
}
