import { LibraryError } from "../errors.ts";
import { lazy } from "../library.ts";
import { addressOf, cString, referenceTo, Struct } from "../memory.ts";
import { check, type Received, received } from "./avutil.ts";
import type { FrameView } from "./frame.ts";
import { freeMemory, poolAddress, poolReference } from "./hardware.ts";
import { openFfmpegLibrary, release } from "./release.ts";

const SYMBOLS = {
  avfilter_get_by_name: { parameters: ["buffer"], result: "pointer" }, // const char *name
  avfilter_graph_alloc: { parameters: [], result: "pointer" },
  avfilter_graph_free: { parameters: ["buffer"], result: "void" }, // AVFilterGraph **
  // AVFilterGraph *, const AVFilter *, const char *name
  avfilter_graph_alloc_filter: { parameters: ["pointer", "pointer", "buffer"], result: "pointer" },
  avfilter_init_str: { parameters: ["pointer", "buffer"], result: "i32" }, // AVFilterContext *, const char *args
  av_buffersrc_parameters_alloc: { parameters: [], result: "pointer" },
  // AVFilterContext *, AVBufferSrcParameters *
  av_buffersrc_parameters_set: { parameters: ["pointer", "pointer"], result: "i32" },
  // const AVFilterContext *; gives an AVRational
  av_buffersink_get_time_base: { parameters: ["pointer"], result: { struct: ["i32", "i32"] } },
  // AVFilterContext *src, unsigned srcpad, AVFilterContext *dst, unsigned dstpad
  avfilter_link: { parameters: ["pointer", "u32", "pointer", "u32"], result: "i32" },
  avfilter_graph_config: { parameters: ["pointer", "pointer"], result: "i32" }, // AVFilterGraph *, void *log
  av_buffersrc_add_frame: { parameters: ["pointer", "pointer"], result: "i32" }, // AVFilterContext *, AVFrame *
  av_buffersink_get_frame: { parameters: ["pointer", "pointer"], result: "i32" }, // AVFilterContext *, AVFrame *
} as const;

const avfilter = lazy(() => openFfmpegLibrary("avfilter", SYMBOLS));

/** The source takes a reference of its own. */
function setPool(source: Deno.PointerValue, pool: Deno.PointerValue): void {
  const at = release().avcodec.AVBufferSrcParameters;
  const parameters = Struct.at(avfilter().av_buffersrc_parameters_alloc(), at.sizeof);
  parameters.setI64(at.hw_frames_ctx, addressOf(pool));
  const result = avfilter().av_buffersrc_parameters_set(source, parameters.pointer);
  freeMemory(parameters.pointer);
  check("give hardware frames to a filter", result);
}

/** One video filter between a source and a sink, for frames of one size, shape, format and pool. */
export class VideoFilter implements Disposable {
  readonly #graph: Deno.PointerValue;
  readonly #reference: BigUint64Array<ArrayBuffer>;
  readonly #source: Deno.PointerValue;
  readonly #filter: Struct;
  readonly #sink: Deno.PointerValue;
  readonly #width: number;
  readonly #height: number;
  readonly #format: number;
  readonly #pixelAspect: number;
  readonly #poolAddress: number;
  /** The unit of the `pts` that come out. */
  readonly tickUs: number;

  /** Frames go in with their `pts` in microseconds, and come out with it in ticks. */
  constructor(name: string, options: string, like: FrameView) {
    this.#width = like.width;
    this.#height = like.height;
    this.#format = like.format;
    this.#pixelAspect = like.pixelAspect;
    this.#poolAddress = poolAddress(like);
    this.#graph = avfilter().avfilter_graph_alloc();
    if (!this.#graph) throw new Error("Cannot allocate a filter graph");
    this.#reference = referenceTo(this.#graph);
    try {
      // FFmpeg 7 overwrites every frame's sample aspect ratio with the source's.
      const shape =
        `video_size=${like.width}x${like.height}:pix_fmt=${like.format}:pixel_aspect=${like.pixelAspect}:time_base=1/1000000`;
      // From FFmpeg 7 a conversion that the graph inserts takes its colours from the source, not from the frame.
      const { colorspace, color_range } = release().avutil.AVFrame;
      const colours = release().majors.avfilter < 10
        ? ""
        : `:colorspace=${like.struct.i32(colorspace)}:range=${like.struct.i32(color_range)}`;
      this.#source = this.#add("buffer", shape + colours, poolReference(like));
      const filter = this.#add(name, options);
      this.#filter = Struct.at(filter, release().avcodec.AVFilterContext.sizeof);
      this.#sink = this.#add("buffersink", "");
      check(`link ${name}`, avfilter().avfilter_link(this.#source, 0, filter, 0));
      check(`link ${name}`, avfilter().avfilter_link(filter, 0, this.#sink, 0));
      check(`set up ${name} for ${shape}`, avfilter().avfilter_graph_config(this.#graph, null));
      const [num, den] = new Int32Array(avfilter().av_buffersink_get_time_base(this.#sink).buffer);
      this.tickUs = 1e6 * num / den;
    } catch (error) {
      this[Symbol.dispose]();
      throw error;
    }
  }

  #add(name: string, options: string, pool: Deno.PointerValue = null): Deno.PointerValue {
    const filter = avfilter().avfilter_get_by_name(cString(name));
    if (!filter) {
      throw new LibraryError(`This FFmpeg has no ${name} filter: install a full build of libavfilter`);
    }
    const made = avfilter().avfilter_graph_alloc_filter(this.#graph, filter, cString(name));
    if (!made) throw new Error(`Cannot allocate the ${name} filter`);
    // FFmpeg 7 refuses to start a source of hardware frames that does not yet know their pool.
    if (pool) setPool(made, pool);
    check(`make the ${name} filter`, avfilter().avfilter_init_str(made, options ? cString(options) : null));
    return made;
  }

  accepts(frame: FrameView): boolean {
    return frame.width === this.#width && frame.height === this.#height && frame.format === this.#format &&
      frame.pixelAspect === this.#pixelAspect && poolAddress(frame) === this.#poolAddress;
  }

  /** The filter reads it for each picture. FFmpeg 8 refuses the option once a filter has started, so it is set in place. */
  set usesOneCore(value: boolean) {
    this.#filter.setI32(release().avcodec.AVFilterContext.nb_threads, Number(value));
  }

  /** Takes the picture and leaves `frame` empty. */
  send(frame: FrameView): void {
    const result = avfilter().av_buffersrc_add_frame(this.#source, frame.pointer);
    frame.clear();
    check("filter a picture", result);
  }

  /** Starts draining: `receive` returns the buffered frames, and then "finished". */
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
