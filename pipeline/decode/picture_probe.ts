// Parses one keyframe with the software decoder, for what a hardware decoder does not report.
import { Decoder } from "../../ffi/ffmpeg/avcodec.ts";
import { pixelFormatName } from "../../ffi/ffmpeg/avutil.ts";
import { Frame, type FrameView } from "../../ffi/ffmpeg/frame.ts";
import { copyLastingProperties, isConcealed } from "../../ffi/ffmpeg/hardware.ts";
import { addressOfBytes } from "../../ffi/memory.ts";
import { joinBytes, viewOf } from "../transport/bytes.ts";
import { findStartCode, START_CODE_BYTES } from "../transport/video/start_code.ts";
import type { Shape } from "./hardware_routes.ts";
import { BROADCAST_OPTIONS } from "./software_decoder.ts";

/** Enough for a parameter set, and for the header of a slice. */
const UNIT_HEAD_BYTES = 1024;

/** The start of every unit: all that describes the picture, and little of the picture itself. */
function* headsOfUnits(bytes: Uint8Array): Iterable<Uint8Array> {
  const view = viewOf(bytes);
  for (let start = findStartCode(view, 0, bytes.length), next; start >= 0; start = next) {
    next = findStartCode(view, start + START_CODE_BYTES, bytes.length);
    yield bytes.subarray(start, Math.min(next < 0 ? bytes.length : next, start + UNIT_HEAD_BYTES));
  }
}

/** The sequence header or SPS, as text to compare. While it stays the same, so do size, format and aspect. */
export function sequenceHeaderOf(codec: string, bytes: Uint8Array): string {
  for (const unit of headsOfUnits(bytes)) {
    const code = unit[START_CODE_BYTES];
    if (codec === "h264" ? (code & 0x1f) === 7 : codec === "hevc" ? code >> 1 === 33 : code === 0xb3) {
      return unit.join();
    }
  }
  return "";
}

function decodeAlone(
  decoder: Decoder,
  bytes: Uint8Array,
  into: FrameView,
): "clean" | "with-errors" | "nothing" {
  let clean = decoder.send(addressOfBytes(bytes), bytes.length, 0);
  decoder.drain();
  let received;
  while ((received = decoder.receive(into)) === "failed") clean = false;
  return received !== "frame" ? "nothing" : clean && !isConcealed(into) ? "clean" : "with-errors";
}

/** Whether the picture is intact, so that a failure to decode it is the decoder's fault. */
export function isUndamaged(codec: string, bytes: Uint8Array): boolean {
  // With "explode", H.264 would fail on the missing earlier pictures. It flags damaged frames anyway.
  const strictness = codec === "h264" ? "0" : "explode";
  using decoder = new Decoder(codec, { ...BROADCAST_OPTIONS, threads: "1", err_detect: strictness });
  using frame = new Frame();
  return decodeAlone(decoder, bytes, frame) === "clean";
}

/** What a picture's headers say. */
export class PictureFacts implements Shape, Disposable {
  readonly width: number;
  readonly height: number;
  readonly pixelFormat: string;
  /** Interlacing, aspect, colour and side data, in a frame with no picture. */
  readonly properties: Frame = new Frame();

  constructor(frame: FrameView, readonly framesPerSecond: number) {
    this.width = frame.width;
    this.height = frame.height;
    this.pixelFormat = pixelFormatName(frame.format);
    copyLastingProperties(this.properties, frame);
  }

  [Symbol.dispose](): void {
    this.properties[Symbol.dispose]();
  }
}

/** Reads pictures' facts. Most of the work is in allocating frames, so it keeps them until it is disposed of. */
export class PictureProbe implements Disposable {
  #decoder: Decoder | null = null;

  /** Null if the headers are damaged. */
  read(codec: string, bytes: Uint8Array): PictureFacts | null {
    if (this.#decoder?.name !== codec) this[Symbol.dispose]();
    const decoder = this.#decoder ??= new Decoder(codec, {
      ...BROADCAST_OPTIONS,
      threads: "1",
      ec: "0",
      skip_loop_filter: "all",
    });
    using frame = new Frame();
    const decoded = decodeAlone(decoder, joinBytes([...headsOfUnits(bytes)]), frame);
    decoder.reset();
    return decoded === "nothing" ? null : new PictureFacts(frame, decoder.framesPerSecond);
  }

  /** It can be used again afterwards. */
  [Symbol.dispose](): void {
    this.#decoder?.[Symbol.dispose]();
    this.#decoder = null;
  }
}

export function readShape(codec: string, bytes: Uint8Array): Shape | null {
  using probe = new PictureProbe();
  using facts = probe.read(codec, bytes);
  return facts && { width: facts.width, height: facts.height, pixelFormat: facts.pixelFormat };
}
