import { type AudioCodec, type CodedFrame, TICKS_PER_SECOND, TIMESTAMP_WRAP_TICKS } from "../coded_frame.ts";
import type { Packet } from "../packets/packet.ts";
import { PayloadQueue, type PesTimestamp } from "../pes/payload_queue.ts";
import type { PesSink } from "../pes/pes_reader.ts";
import { type AudioHeader, type AudioSyntax, BROADCAST_SYNTAX, continuesStream } from "./audio_header.ts";
import { latmDurationTicks } from "./latm_config.ts";

/** Substreams are joined to a frame up to this size. It is also about the most that the framer holds. */
export const MAX_AUDIO_FRAME_BYTES = 32 * 1024;

/** Cuts an audio stream into frames and times them. Among the codecs of its syntax, the content decides. */
export class AudioFramer implements PesSink {
  readonly #queue: PayloadQueue = new PayloadQueue();
  readonly #frame: CodedFrame<AudioCodec> = {
    codec: "mp2",
    bytes: new Uint8Array(0),
    ptsTicks: NaN,
    dtsTicks: NaN,
    durationTicks: 0,
    keyframe: true,
    afterLoss: true,
  };
  /** The header of the frame before, while stepping from frame to frame; null while searching. */
  #previous: AudioHeader | null = null;
  /** Substreams follow each frame, so a frame is only known to be whole when the next begins. */
  #hasSubstreams: boolean = false;
  /** Nothing can be decided until the queue is this long. */
  #wantedBytes: number = 0;
  #latmDurationTicks: number | null = null;
  #nextPtsTicks: number = NaN;
  /** LATM frames dropped since the last PTS, for want of a StreamMuxConfig. */
  #untimedFrames: number = 0;
  /** Lost or skipped since the last frame. */
  #missingBytes: number = 0;

  constructor(
    private readonly onFrame: (frame: CodedFrame<AudioCodec>) => void,
    private readonly syntax: AudioSyntax = BROADCAST_SYNTAX,
  ) {}

  onPesStart(ptsTicks: number): void {
    this.#queue.addPts(ptsTicks, ptsTicks);
  }

  onPayload(packet: Pick<Packet, "view">, start: number, end: number): void {
    this.#queue.append(packet.view, start, end);
    if (this.#queue.length >= this.#wantedBytes) this.#drain(false);
  }

  /** The frame that the gap falls in is dropped: it would decode to a click. */
  onLoss(lostBytes: number): void {
    this.#drain(true);
    const timestamp: PesTimestamp | undefined = this.#queue.takePts(this.#queue.length);
    if (timestamp !== undefined) {
      this.#nextPtsTicks = timestamp.ptsTicks;
      this.#untimedFrames = 0;
      this.#missingBytes = -timestamp.offset;
    }
    this.#missingBytes += this.#queue.length + lostBytes;
    this.#restart();
  }

  /** Emits what is whole, and forgets the rest. */
  flush(): void {
    this.#drain(true);
    this.reset();
  }

  reset(): void {
    this.#restart();
    this.#nextPtsTicks = NaN;
  }

  #restart(): void {
    this.#queue.clear();
    this.#previous = null;
    this.#wantedBytes = this.syntax.headerBytes;
    this.#frame.afterLoss = true;
  }

  #drain(atEnd: boolean): void {
    const { bytes, length } = this.#queue;
    let position: number = 0;
    this.#wantedBytes = this.syntax.headerBytes;
    while (position + this.syntax.headerBytes <= length) {
      const header: AudioHeader | null = this.syntax.readHeader(bytes, position);
      if (this.#previous !== null && (header === null || !continuesStream(this.#previous, header))) {
        this.#previous = null;
      }
      const frameBytes: number = header === null || header.extendsPrevious
        ? 0
        : this.#measure(header, position, atEnd);
      if (frameBytes < 0) break;
      if (header !== null && frameBytes > 0) {
        this.#emit(header, position, frameBytes);
        position += frameBytes;
      } else {
        this.#previous = null;
        this.#frame.afterLoss = true;
        this.#missingBytes++;
        position++;
      }
    }
    this.#queue.discard(position);
  }

  /** The size of the frame with its substreams; 0 when the header is not to be believed; -1 to wait. */
  #measure(header: AudioHeader, start: number, atEnd: boolean): number {
    const { bytes, length } = this.#queue;
    const isStepping: boolean = this.#previous !== null;
    const looksAhead: boolean = !isStepping || this.#hasSubstreams;
    let end: number = start + header.frameBytes;
    while (true) {
      const wantedEnd: number = end + (looksAhead ? this.syntax.headerBytes : 0);
      if (wantedEnd > length && !atEnd) {
        this.#wantedBytes = wantedEnd - start;
        return -1;
      }
      if (end + this.syntax.headerBytes > length) {
        return end === length || (isStepping && end < length) ? end - start : 0;
      }
      const next: AudioHeader | null = this.syntax.readHeader(bytes, end);
      if (next === null || !continuesStream(header, next)) return isStepping ? end - start : 0;
      if (!next.extendsPrevious || end + next.frameBytes - start > MAX_AUDIO_FRAME_BYTES) return end - start;
      end += next.frameBytes;
    }
  }

  #emit(header: AudioHeader, start: number, frameBytes: number): void {
    const frame: CodedFrame<AudioCodec> = this.#frame;
    this.#previous = header;
    this.#hasSubstreams = frameBytes > header.frameBytes;
    const timestamp: PesTimestamp | undefined = this.#queue.takePts(start);
    if (timestamp !== undefined) {
      this.#nextPtsTicks = timestamp.ptsTicks;
      this.#untimedFrames = 0;
    } else {
      // Frames are about equal in size, so the bytes that went missing tell how much time did.
      this.#untimedFrames += Math.round(this.#missingBytes / frameBytes);
    }
    this.#missingBytes = 0;
    const durationTicks: number | null = this.#durationTicks(header, start);
    if (durationTicks === null || Number.isNaN(this.#nextPtsTicks)) {
      this.#untimedFrames++;
      return;
    }
    const ptsTicks: number = this.#nextPtsTicks + this.#untimedFrames * durationTicks;
    this.#untimedFrames = 0;
    this.#nextPtsTicks = (ptsTicks + durationTicks) % TIMESTAMP_WRAP_TICKS;
    frame.codec = this.#hasSubstreams && header.codec === "ac3" ? "eac3" : header.codec;
    frame.bytes = this.#queue.bytes.subarray(start, start + frameBytes);
    frame.ptsTicks = frame.dtsTicks = Math.round(ptsTicks) % TIMESTAMP_WRAP_TICKS;
    frame.durationTicks = durationTicks;
    this.onFrame(frame);
    frame.afterLoss = false;
  }

  #durationTicks(header: AudioHeader, start: number): number | null {
    if (header.codec !== "aac_latm") return header.samples * TICKS_PER_SECOND / header.sampleRateHz;
    this.#latmDurationTicks = latmDurationTicks(this.#queue.bytes, start, start + header.frameBytes) ??
      this.#latmDurationTicks;
    return this.#latmDurationTicks;
  }
}
