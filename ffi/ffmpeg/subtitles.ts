// libavcodec's subtitle decoders.
import { LibraryError } from "../errors.ts";
import { lazy } from "../library.ts";
import { cString, readCString, referenceTo, Struct } from "../memory.ts";
import { avutil, check, setOption } from "./avutil.ts";
import { setPrivateOption } from "./hardware.ts";
import { openFfmpegLibrary, release } from "./release.ts";

const SYMBOLS = {
  avcodec_find_decoder_by_name: { parameters: ["buffer"], result: "pointer" }, // const char *name
  avcodec_alloc_context3: { parameters: ["pointer"], result: "pointer" }, // const AVCodec *
  avcodec_free_context: { parameters: ["buffer"], result: "void" }, // AVCodecContext **
  avcodec_open2: { parameters: ["pointer", "pointer", "pointer"], result: "i32" }, // …, AVDictionary **
  // AVCodecContext *, AVSubtitle *, int *got_sub_ptr, const AVPacket *
  avcodec_decode_subtitle2: { parameters: ["pointer", "pointer", "buffer", "pointer"], result: "i32" },
  avsubtitle_free: { parameters: ["pointer"], result: "void" }, // AVSubtitle *
  av_packet_alloc: { parameters: [], result: "pointer" },
  av_packet_free: { parameters: ["buffer"], result: "void" }, // AVPacket **
  av_new_packet: { parameters: ["pointer", "i32"], result: "i32" }, // AVPacket *, int size
  av_packet_unref: { parameters: ["pointer"], result: "void" }, // AVPacket *
} as const;

const library = lazy(() => {
  avutil();
  return openFfmpegLibrary("avcodec", SYMBOLS);
});

const POINTER_BYTES = 8;
const PALETTE_COLOURS = 256;
/** The limit for all the bitmaps of one subtitle together. Further ones are left out. */
const MAX_PIXELS = 3840 * 2160;

export interface IndexedBitmap {
  x: number;
  y: number;
  width: number;
  height: number;
  /** Rows with no gaps. */
  indices: Uint8Array;
  /** Straight 0xAARRGGBB. */
  palette: Uint32Array;
}

/** A copy of an `AVSubtitle`. With neither text nor bitmaps, it clears the screen. */
export interface Subtitle {
  durationMs: number;
  assEvents: string[];
  bitmaps: IndexedBitmap[];
}

function copyBitmap(rect: Struct): IndexedBitmap {
  const at = release().avcodec.AVSubtitleRect;
  const [width, height, strideBytes] = [rect.i32(at.w), rect.i32(at.h), rect.i32(at.linesize)];
  const rows = new Uint8Array(Struct.at(rect.pointerAt(at.data), strideBytes * height).view.buffer);
  const indices = new Uint8Array(width * height);
  for (let y = 0; y < height; y++) {
    indices.set(rows.subarray(y * strideBytes, y * strideBytes + width), y * width);
  }
  const colours = Struct.at(rect.pointerAt(at.data + POINTER_BYTES), rect.i32(at.nb_colors) * 4);
  const palette = new Uint32Array(PALETTE_COLOURS);
  palette.set(new Uint32Array(colours.view.buffer));
  return { x: rect.i32(at.x), y: rect.i32(at.y), width, height, indices, palette };
}

function copySubtitle(subtitle: Struct): Subtitle {
  const { AVSubtitle, AVSubtitleRect: at, SUBTITLE_ASS, SUBTITLE_BITMAP } = release().avcodec;
  const copy: Subtitle = {
    durationMs: subtitle.u32(AVSubtitle.end_display_time),
    assEvents: [],
    bitmaps: [],
  };
  const rectAt = (list: Struct, offset: number): Struct => Struct.at(list.pointerAt(offset), at.sizeof);
  let roomPixels = MAX_PIXELS;
  for (const rect of subtitle.array(AVSubtitle.rects, AVSubtitle.num_rects, POINTER_BYTES, rectAt)) {
    if (rect.i32(at.type) === SUBTITLE_ASS) copy.assEvents.push(readCString(rect.pointerAt(at.ass)));
    const pixels = rect.i32(at.w) * rect.i32(at.h);
    if (rect.i32(at.type) !== SUBTITLE_BITMAP || pixels <= 0 || pixels > roomPixels) continue;
    roomPixels -= pixels;
    copy.bitmaps.push(copyBitmap(rect));
  }
  return copy;
}

/** An open `AVCodecContext` that decodes subtitles. The caller keeps track of their PTS. */
export class SubtitleDecoder implements Disposable {
  readonly #owned: DisposableStack;
  readonly #context: Deno.PointerValue;
  readonly #packet: Struct;
  readonly #subtitle = Struct.zeroed(release().avcodec.AVSubtitle.sizeof);
  #packetCount = 0;

  /** @throws {LibraryError} if this FFmpeg has no such decoder. */
  constructor(name: string, privateOptions: Record<string, string> = {}) {
    using owned = new DisposableStack();
    const codec = library().avcodec_find_decoder_by_name(cString(name));
    if (!codec) {
      throw new LibraryError(`This FFmpeg has no ${name} decoder: install a full build of libavcodec`);
    }
    this.#context = owned.adopt(
      Struct.at(library().avcodec_alloc_context3(codec), release().avcodec.AVCodecContext.sizeof).pointer,
      (context) => library().avcodec_free_context(referenceTo(context)),
    );
    this.#packet = owned.adopt(
      Struct.at(library().av_packet_alloc(), release().avcodec.AVPacket.sizeof),
      (packet) => library().av_packet_free(referenceTo(packet.pointer)),
    );
    setOption(this.#context, "pkt_timebase", "1/1000");
    for (const [option, value] of Object.entries(privateOptions)) {
      setPrivateOption(this.#context, option, value);
    }
    check(`open the ${name} decoder`, library().avcodec_open2(this.#context, codec, null));
    this.#owned = owned.move();
  }

  /** Null if the bytes complete no subtitle, or are damaged. */
  decode(bytes: Uint8Array): Subtitle | null {
    const at = release().avcodec.AVPacket;
    const [packet, subtitle] = [this.#packet, this.#subtitle];
    if (bytes.length === 0 || library().av_new_packet(packet.pointer, bytes.length) < 0) return null;
    try {
      new Uint8Array(Struct.at(packet.pointerAt(at.data), bytes.length).view.buffer).set(bytes);
      // The caption decoder gives a changed screen only when time has moved on.
      packet.setI64(at.pts, ++this.#packetCount);
      const got = new Int32Array(1);
      const result = library().avcodec_decode_subtitle2(this.#context, subtitle.pointer, got, packet.pointer);
      return result >= 0 && got[0] ? copySubtitle(subtitle) : null;
    } finally {
      library().avsubtitle_free(subtitle.pointer);
      library().av_packet_unref(packet.pointer);
    }
  }

  [Symbol.dispose](): void {
    this.#owned.dispose();
  }
}
