import { LibraryError } from "../errors.ts";
import { lazy } from "../library.ts";
import { cString, referenceTo, Struct } from "../memory.ts";
import { check, type Received, received } from "./avutil.ts";
import type { FrameView } from "./frame.ts";
import { openFfmpegLibrary } from "./release.ts";

const SYMBOLS = {
  avfilter_get_by_name: { parameters: ["buffer"], result: "pointer" }, // const char *name
  avfilter_graph_alloc: { parameters: [], result: "pointer" },
  avfilter_graph_free: { parameters: ["buffer"], result: "void" }, // AVFilterGraph **
  // AVFilterContext **, const AVFilter *, const char *name, const char *args, void *opaque, AVFilterGraph *
  avfilter_graph_create_filter: {
    parameters: ["pointer", "pointer", "buffer", "buffer", "pointer", "pointer"],
    result: "i32",
  },
  // AVFilterContext *src, unsigned srcpad, AVFilterContext *dst, unsigned dstpad
  avfilter_link: { parameters: ["pointer", "u32", "pointer", "u32"], result: "i32" },
  avfilter_graph_config: { parameters: ["pointer", "pointer"], result: "i32" }, // AVFilterGraph *, void *log
  av_buffersrc_add_frame: { parameters: ["pointer", "pointer"], result: "i32" }, // AVFilterContext *, AVFrame *
  av_buffersink_get_frame: { parameters: ["pointer", "pointer"], result: "i32" }, // AVFilterContext *, AVFrame *
} as const;

const avfilter = lazy(() => openFfmpegLibrary("avfilter", SYMBOLS));

/** One video filter between a source and a sink, for frames of one size, shape and format. */
export class VideoFilter implements Disposable {
  readonly #graph: Deno.PointerValue;
  readonly #reference: BigUint64Array<ArrayBuffer>;
  readonly #source: Deno.PointerValue;
  readonly #sink: Deno.PointerValue;
  readonly #width: number;
  readonly #height: number;
  readonly #format: number;
  readonly #pixelAspect: number;

  /** Frames go in with their `pts` in microseconds, and come out in the filter's own time base. */
  constructor(name: string, options: string, like: FrameView) {
    this.#width = like.width;
    this.#height = like.height;
    this.#format = like.format;
    this.#pixelAspect = like.pixelAspect;
    this.#graph = avfilter().avfilter_graph_alloc();
    if (!this.#graph) throw new Error("Cannot allocate a filter graph");
    this.#reference = referenceTo(this.#graph);
    try {
      // FFmpeg 7 stamps every frame with the source's pixel aspect.
      const shape =
        `video_size=${like.width}x${like.height}:pix_fmt=${like.format}:pixel_aspect=${like.pixelAspect}:time_base=1/1000000`;
      this.#source = this.#add("buffer", shape);
      const filter = this.#add(name, options);
      this.#sink = this.#add("buffersink", null);
      check(`link ${name}`, avfilter().avfilter_link(this.#source, 0, filter, 0));
      check(`link ${name}`, avfilter().avfilter_link(filter, 0, this.#sink, 0));
      check(`set up ${name} for ${shape}`, avfilter().avfilter_graph_config(this.#graph, null));
    } catch (error) {
      this[Symbol.dispose]();
      throw error;
    }
  }

  #add(name: string, options: string | null): Deno.PointerValue {
    const filter = avfilter().avfilter_get_by_name(cString(name));
    if (!filter) {
      throw new LibraryError(`This FFmpeg has no ${name} filter: install a full build of libavfilter`);
    }
    const made = Struct.zeroed(8);
    const args = options === null ? null : cString(options);
    check(
      `make the ${name} filter`,
      avfilter().avfilter_graph_create_filter(made.pointer, filter, cString(name), args, null, this.#graph),
    );
    return made.pointerAt(0);
  }

  accepts(frame: FrameView): boolean {
    return frame.width === this.#width && frame.height === this.#height && frame.format === this.#format &&
      frame.pixelAspect === this.#pixelAspect;
  }

  /** Takes the picture and leaves `frame` empty. */
  send(frame: FrameView): void {
    const result = avfilter().av_buffersrc_add_frame(this.#source, frame.pointer);
    frame.clear();
    check("filter a picture", result);
  }

  /** Makes `receive` give up the frames held back, and then answer "finished". */
  drain(): void {
    avfilter().av_buffersrc_add_frame(this.#source, null);
  }

  /** `into` must be empty. */
  receive(into: FrameView): Received {
    return received(avfilter().av_buffersink_get_frame(this.#sink, into.pointer));
  }

  [Symbol.dispose](): void {
    avfilter().avfilter_graph_free(this.#reference);
  }
}
