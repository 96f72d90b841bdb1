// libavformat's demuxers. They read only through the caller's `FormatInput`, and can open nothing else.
import { lazy } from "../library.ts";
import { addressOf, cString, readCString, referenceTo, Struct } from "../memory.ts";
import { avutil, check, FfmpegError, setOption } from "./avutil.ts";
import { codecName, type CodecParameters, findDecoderName, readCodecParameters } from "./codec_parameters.ts";
import { NO_PTS } from "./frame.ts";
import { openFfmpegLibrary, release } from "./release.ts";

const SYMBOLS = {
  avformat_version: { parameters: [], result: "u32" },
  av_find_input_format: { parameters: ["buffer"], result: "pointer" }, // const char *short_name
  // unsigned char *buffer, int size, int write_flag, void *opaque, read_packet, write_packet, seek
  avio_alloc_context: {
    parameters: ["pointer", "i32", "i32", "pointer", "pointer", "pointer", "pointer"],
    result: "pointer",
  },
  avio_context_free: { parameters: ["buffer"], result: "void" }, // AVIOContext **
  avformat_alloc_context: { parameters: [], result: "pointer" },
  // AVFormatContext **, const char *url, const AVInputFormat *, AVDictionary **options
  avformat_open_input: { parameters: ["pointer", "buffer", "pointer", "pointer"], result: "i32" },
  avformat_close_input: { parameters: ["pointer"], result: "void" }, // AVFormatContext **
  avformat_find_stream_info: { parameters: ["pointer", "pointer"], result: "i32" }, // …, AVDictionary **options
  av_read_frame: { parameters: ["pointer", "pointer"], result: "i32" }, // AVFormatContext *, AVPacket *
  // AVFormatContext *, int stream_index, int64_t timestamp, int flags
  av_seek_frame: { parameters: ["pointer", "i32", "i64", "i32"], result: "i32" },
  // These are libavcodec's, found by way of libavformat.
  av_packet_alloc: { parameters: [], result: "pointer" },
  av_packet_unref: { parameters: ["pointer"], result: "void" }, // AVPacket *
  av_packet_free: { parameters: ["buffer"], result: "void" }, // AVPacket **
} as const;

const avformat = lazy(() => {
  avutil();
  return openFfmpegLibrary("avformat", SYMBOLS);
});

/** Opens the library ahead of its first use. */
export function loadFormats(): void {
  avformat();
}

const IO_BUFFER_BYTES = 64 * 1024;
const POINTER_BYTES = 8;
const MATRIX_BYTES = 9 * 4;

/** What either method throws is thrown again by the `FormatContext` call that led to it. */
export interface FormatInput {
  /** Returns the count, or 0 at the end. */
  read(into: Uint8Array): number;
  /** Null for a stream. */
  readonly sizeBytes: number | null;
  /** Called only if there is a size. */
  seek(position: number): void;
}

export interface FormatStream {
  index: number;
  kind: "video" | "audio" | "subtitle" | "data";
  codec: string;
  /** Null if this FFmpeg cannot decode it. */
  decoder: string | null;
  parameters: CodecParameters;
  secondsPerTick: number;
  language: string | null;
  /** As the container states it, or null. */
  pixelAspect: number | null;
  /** The a, b, c and d of ISO 14496-12's matrix, in 16.16 fixed point. */
  displayMatrix: [number, number, number, number] | null;
  isDefault: boolean;
  isCoverArt: boolean;
  /** Audio description or a commentary. */
  isSupplementary: boolean;
  isForHardOfHearing: boolean;
  isEncrypted: boolean;
}

/** Times are in the stream's ticks, and NaN where there is none. */
export interface FormatPacket {
  streamIndex: number;
  /** In libavformat's memory, until the next call. */
  bytes: Uint8Array;
  pts: number;
  dts: number;
  duration: number;
  keyframe: boolean;
  isCorrupt: boolean;
  isEncrypted: boolean;
  /** It replaces the stream's from this packet on. */
  newExtradata: Uint8Array | undefined;
}

function timeAt(struct: Struct, offset: number): number {
  const time = struct.i64(offset);
  return time === NO_PTS ? NaN : time;
}

function rationalAt(struct: Struct, offset: number): number {
  const { num, den } = release().avutil.AVRational;
  return struct.i32(offset + num) / struct.i32(offset + den);
}

function tagOf(dictionary: Deno.PointerValue, key: string): string | null {
  const entry = avutil().av_dict_get(dictionary, cString(key), null, 0);
  const at = release().avformat.AVDictionaryEntry;
  return entry && readCString(Struct.at(entry, at.sizeof).pointerAt(at.value));
}

/** An array of `AVPacketSideData`, by type. */
function sideDataOf(owner: Struct, at: number, countAt: number): Map<number, Struct> {
  const { data, size, type, sizeof } = release().avcodec.AVPacketSideData;
  return new Map(
    owner.array(at, countAt, sizeof, (items, offset): [number, Struct][] => {
      const sizeBytes = items.i64(offset + size);
      return sizeBytes
        ? [[items.i32(offset + type), Struct.at(items.pointerAt(offset + data), sizeBytes)]]
        : [];
    }).flat(),
  );
}

function describeStream(stream: Struct, index: number): FormatStream {
  const F = release().avformat;
  const at = release().avcodec.AVCodecParameters;
  const codecpar = Struct.at(stream.pointerAt(F.AVStream.codecpar), at.sizeof);
  const sideData = avformat().avformat_version() >= F.CODECPAR_SIDE_DATA_VERSION
    ? sideDataOf(codecpar, F.CODECPAR_SIDE_DATA, F.CODECPAR_SIDE_DATA_COUNT)
    : sideDataOf(stream, F.STREAM_SIDE_DATA, F.STREAM_SIDE_DATA_COUNT);
  const matrix = sideData.get(F.AV_PKT_DATA_DISPLAYMATRIX);
  const tags = stream.pointerAt(F.AVStream.metadata);
  const has = (flags: number): boolean => (stream.i32(F.AVStream.disposition) & flags) !== 0;
  const aspect = rationalAt(stream, F.AVStream.sample_aspect_ratio);
  const kinds: Record<number, FormatStream["kind"]> = {
    [F.AVMEDIA_TYPE_VIDEO]: "video",
    [F.AVMEDIA_TYPE_AUDIO]: "audio",
    [F.AVMEDIA_TYPE_SUBTITLE]: "subtitle",
  };
  return {
    index,
    kind: kinds[codecpar.i32(at.codec_type)] ?? "data",
    codec: codecName(codecpar.i32(at.codec_id)),
    decoder: findDecoderName(codecpar.i32(at.codec_id)),
    parameters: readCodecParameters(codecpar),
    secondsPerTick: rationalAt(stream, F.AVStream.time_base),
    language: tagOf(tags, "language"),
    pixelAspect: aspect > 0 && aspect < Infinity ? aspect : null,
    displayMatrix: matrix && matrix.view.byteLength >= MATRIX_BYTES
      ? [matrix.i32(0), matrix.i32(4), matrix.i32(12), matrix.i32(16)]
      : null,
    isDefault: has(F.AV_DISPOSITION_DEFAULT),
    isCoverArt: has(F.AV_DISPOSITION_ATTACHED_PIC),
    isSupplementary: has(F.AV_DISPOSITION_VISUAL_IMPAIRED | F.AV_DISPOSITION_COMMENT),
    isForHardOfHearing: has(F.AV_DISPOSITION_HEARING_IMPAIRED),
    isEncrypted: sideData.has(F.AV_PKT_DATA_ENCRYPTION_INIT_INFO) || tagOf(tags, "enc_key_id") !== null,
  };
}

/** An open `AVFormatContext`. Use it only on the thread that made it. */
export class FormatContext implements Disposable {
  readonly #owned: DisposableStack;
  readonly #io: Struct;
  readonly #context: Struct;
  readonly #packet: Struct;
  /** An exception must not unwind through C, so it waits here. */
  #thrown: { error: unknown } | null = null;
  /** As before `findStreamInfo`, in which FFmpeg 6.1 loses the side data of a stream whose decoder is refused. */
  #headerStreams: FormatStream[] = [];

  /**
   * Reads the header with the demuxer called `format`. No other is probed for. `options` are the context's AVOptions.
   *
   * @throws {FfmpegError} if the header cannot be read.
   */
  constructor(format: string, input: FormatInput, options: Record<string, string> = {}) {
    const lib = avformat();
    const { AVFormatContext: at, AVERROR_EPERM } = release().avformat;
    const demuxer = lib.av_find_input_format(cString(format));
    if (!demuxer) throw new FfmpegError(`This FFmpeg has no ${format} demuxer`);
    using owned = new DisposableStack();
    this.#io = this.#openIo(input, owned);
    this.#packet = owned.adopt(
      Struct.at(lib.av_packet_alloc(), release().avcodec.AVPacket.sizeof),
      ({ pointer }) => lib.av_packet_free(referenceTo(pointer)),
    );
    const refuseOpen = owned.adopt(
      new Deno.UnsafeCallback({ parameters: [], result: "i32" }, () => AVERROR_EPERM),
      (callback) => callback.close(),
    );
    // A failed open frees the context and empties the reference.
    const reference = owned.adopt(
      Struct.zeroed(POINTER_BYTES),
      ({ pointer }) => lib.avformat_close_input(pointer),
    );
    const context = this.#context = Struct.at(lib.avformat_alloc_context(), at.sizeof);
    reference.setI64(0, addressOf(context.pointer));
    context.setI64(at.io_open, addressOf(refuseOpen.pointer));
    // Nested contexts inherit these lists. Nothing is called "none".
    const lists = { format_whitelist: format, protocol_whitelist: "none", codec_whitelist: "none" };
    for (const [name, value] of Object.entries({ ...options, ...lists })) {
      setOption(context.pointer, name, value);
    }
    // Last, as a context that is closed before it has been opened takes `pb` for its own, and frees it.
    context.setI64(at.pb, addressOf(this.#io.pointer));
    check(
      "read the header",
      this.#rethrow(lib.avformat_open_input(reference.pointer, cString(""), demuxer, null)),
    );
    this.#owned = owned.move();
  }

  #openIo(input: FormatInput, owned: DisposableStack): Struct {
    const { AVIOContext: at, AVERROR_EXIT, AVSEEK_SIZE, AVSEEK_FORCE, SEEK_SET } = release().avformat;
    const guarded = (action: () => number): number => {
      try {
        if (!this.#thrown) return action();
      } catch (error) {
        this.#thrown = { error };
      }
      return AVERROR_EXIT;
    };
    const read = new Deno.UnsafeCallback(
      { parameters: ["pointer", "pointer", "i32"], result: "i32" },
      (_, buffer, sizeBytes) =>
        guarded(() =>
          input.read(new Uint8Array(Struct.at(buffer, sizeBytes).view.buffer)) || release().avutil.AVERROR_EOF
        ),
    );
    owned.defer(() => read.close());
    const seek = new Deno.UnsafeCallback(
      { parameters: ["pointer", "i64", "i32"], result: "i64" },
      (_, offset, whence) =>
        BigInt(guarded(() => {
          const position = Number(offset);
          if (whence & AVSEEK_SIZE) return input.sizeBytes!;
          if (
            (whence & ~AVSEEK_FORCE) !== SEEK_SET || position < 0 || !Number.isSafeInteger(position)
          ) return -1;
          input.seek(position);
          return position;
        })),
    );
    owned.defer(() => seek.close());
    const buffer = Struct.at(avutil().av_mallocz(BigInt(IO_BUFFER_BYTES)), IO_BUFFER_BYTES).pointer;
    const seekPointer = input.sizeBytes === null ? null : seek.pointer;
    const io = avformat().avio_alloc_context(
      buffer,
      IO_BUFFER_BYTES,
      0,
      null,
      read.pointer,
      null,
      seekPointer,
    );
    if (!io) avutil().av_free(buffer);
    return owned.adopt(Struct.at(io, at.sizeof), (io) => {
      // libavformat may have replaced the buffer.
      avutil().av_free(io.pointerAt(at.buffer));
      avformat().avio_context_free(referenceTo(io.pointer));
    });
  }

  #rethrow(result: number): number {
    const thrown = this.#thrown;
    if (!thrown) return result;
    this.#thrown = null;
    // The input may work again.
    this.#io.setI32(release().avformat.AVIOContext.eof_reached, 0);
    this.#io.setI32(release().avformat.AVIOContext.error, 0);
    throw thrown.error;
  }

  /** Reads ahead for the start, the duration and what the header leaves out. It decodes nothing. */
  findStreamInfo(): void {
    this.#headerStreams = this.describeStreams();
    check(
      "find the tracks",
      this.#rethrow(avformat().avformat_find_stream_info(this.#context.pointer, null)),
    );
  }

  #streamStructs(): Struct[] {
    const { AVFormatContext: at, AVStream } = release().avformat;
    const streamAt = (list: Struct, offset: number): Struct =>
      Struct.at(list.pointerAt(offset), AVStream.sizeof);
    return this.#context.array(at.streams, at.nb_streams, POINTER_BYTES, streamAt);
  }

  describeStreams(): FormatStream[] {
    return this.#streamStructs().map(describeStream).map((stream) => {
      const before = this.#headerStreams[stream.index];
      stream.displayMatrix ??= before?.displayMatrix ?? null;
      stream.isEncrypted ||= before?.isEncrypted ?? false;
      return stream;
    });
  }

  /** Lets the demuxer pass over this stream's packets. */
  discard(streamIndex: number): void {
    const { AVStream, AVDISCARD_ALL } = release().avformat;
    this.#streamStructs()[streamIndex].setI32(AVStream.discard, AVDISCARD_ALL);
  }

  /** NaN if it is not known. */
  get startSeconds(): number {
    const { AVFormatContext, AV_TIME_BASE } = release().avformat;
    return timeAt(this.#context, AVFormatContext.start_time) / AV_TIME_BASE;
  }

  /** NaN if it is not known. */
  get durationSeconds(): number {
    const { AVFormatContext, AV_TIME_BASE } = release().avformat;
    return timeAt(this.#context, AVFormatContext.duration) / AV_TIME_BASE;
  }

  get title(): string | null {
    return tagOf(this.#context.pointerAt(release().avformat.AVFormatContext.metadata), "title");
  }

  readPacket(): FormatPacket | "end" | "damaged" {
    const { avformat: F, avcodec: { AVPacket: at }, avutil: { AVERROR_EOF } } = release();
    const packet = this.#packet;
    avformat().av_packet_unref(packet.pointer);
    const result = this.#rethrow(avformat().av_read_frame(this.#context.pointer, packet.pointer));
    if (result < 0) return result === AVERROR_EOF ? "end" : "damaged";
    const sizeBytes = packet.i32(at.size);
    const sideData = packet.i32(at.side_data_elems)
      ? sideDataOf(packet, at.side_data, at.side_data_elems)
      : null;
    const extradata = sideData?.get(F.AV_PKT_DATA_NEW_EXTRADATA);
    return {
      streamIndex: packet.i32(at.stream_index),
      bytes: sizeBytes
        ? new Uint8Array(Struct.at(packet.pointerAt(at.data), sizeBytes).view.buffer)
        : new Uint8Array(0),
      pts: timeAt(packet, at.pts),
      dts: timeAt(packet, at.dts),
      duration: packet.i64(at.duration),
      keyframe: (packet.i32(at.flags) & F.AV_PKT_FLAG_KEY) !== 0,
      isCorrupt: (packet.i32(at.flags) & F.AV_PKT_FLAG_CORRUPT) !== 0,
      isEncrypted: sideData?.has(F.AV_PKT_DATA_ENCRYPTION_INFO) ?? false,
      newExtradata: extradata?.copyBytes(0, extradata.view.byteLength),
    };
  }

  /** Goes to a keyframe near `ticks`, on the given side of it. False if there is none. */
  seek(streamIndex: number, ticks: number, direction: "backward" | "forward"): boolean {
    const flags = direction === "backward" ? release().avformat.AVSEEK_FLAG_BACKWARD : 0;
    const result = avformat().av_seek_frame(
      this.#context.pointer,
      streamIndex,
      BigInt(Math.round(ticks)),
      flags,
    );
    return this.#rethrow(result) >= 0;
  }

  [Symbol.dispose](): void {
    this.#owned.dispose();
  }
}
