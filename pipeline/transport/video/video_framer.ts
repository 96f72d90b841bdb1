import { joinBytes } from "../bytes.ts";
import type { CodedFrame, VideoCodec } from "../coded_frame.ts";
import type { Packet } from "../packets/packet.ts";
import { PayloadQueue, type PesTimestamp } from "../pes/payload_queue.ts";
import type { PesSink } from "../pes/pes_reader.ts";
import type { TransportCounts } from "../transport_counts.ts";
import { H264Syntax } from "./h264_syntax.ts";
import { HevcSyntax } from "./hevc_syntax.ts";
import { Mpeg2Syntax } from "./mpeg2_syntax.ts";
import { Mpeg4Syntax } from "./mpeg4_syntax.ts";
import { findStartCode, START_CODE_BYTES } from "./start_code.ts";
import { recogniseVideo } from "./video_signature.ts";
import { UNIT_LOOKAHEAD_BYTES, type UnitRole, type VideoSyntax } from "./video_syntax.ts";

/** Above the coded picture buffer of HEVC Main tier at level 5.2, and so of any broadcast picture. */
export const MAX_FRAME_BYTES = 8 * 1024 * 1024;
const NONE = -1;

const SYNTAXES: Readonly<Record<VideoCodec, new () => VideoSyntax>> = {
  mpeg2video: Mpeg2Syntax,
  h264: H264Syntax,
  hevc: HevcSyntax,
  mpeg4: Mpeg4Syntax,
};

/** The frame at the front of the queue. */
interface OpenFrame {
  timestamp: PesTimestamp | undefined;
  keyframe: boolean;
  inSecondField: boolean;
  /** Parameter sets that it came without, and the offset where they belong. */
  insert: { bytes: Uint8Array; offset: number } | null;
}

/** Cuts a video stream into frames by its own syntax, however they lie in PES packets. */
export class VideoFramer implements PesSink {
  #codec: VideoCodec;
  #syntax: VideoSyntax;
  readonly #queue: PayloadQueue = new PayloadQueue();
  #open: OpenFrame | null = null;
  #atPayloadWithPts: boolean = false;
  // Offsets in the queue.
  #scanned: number = 0;
  /** The start code of a header whose end has not been seen. */
  #header: number = NONE;
  /** The start code of the first header since the last slice: where the next frame would begin. */
  #boundary: number = NONE;
  #boundaryIsDelimiter: boolean = false;
  /** The start code whose PES packet has the timestamps of the picture that is beginning. */
  #timedUnit: number = 0;
  /** The first and the latest gap that no frame has reported. */
  #firstLoss: number = 0;
  #lastLoss: number = 0;

  constructor(
    codec: VideoCodec,
    private readonly counts: Pick<TransportCounts, "oversizedFrames">,
    private readonly onFrame: (frame: CodedFrame<VideoCodec>) => void,
  ) {
    this.#codec = codec;
    this.#syntax = new SYNTAXES[codec]();
  }

  /** Follows the content, which at a join can change before the PMT does. */
  get codec(): VideoCodec {
    return this.#codec;
  }

  /** Whether the last thing received is the end of a sequence. */
  get endsSequence(): boolean {
    const { bytes, length } = this.#queue;
    const code: readonly number[] = this.#syntax.endOfSequence;
    return code.every((byte, index) => bytes[length - code.length + index] === byte);
  }

  onPesStart(ptsTicks: number, dtsTicks: number): void {
    this.#queue.addPts(ptsTicks, dtsTicks);
    this.#atPayloadWithPts = !Number.isNaN(ptsTicks);
  }

  onPayload(packet: Packet, start: number, end: number): void {
    if (this.#atPayloadWithPts) this.#followCodec(recogniseVideo(packet, start, end));
    if (this.#queue.length + end - start > MAX_FRAME_BYTES) {
      this.counts.oversizedFrames++;
      this.reset();
    }
    this.#queue.append(packet.view, start, end);
    this.#scan(UNIT_LOOKAHEAD_BYTES);
  }

  /** The frame goes on: a decoder conceals a hole better than a missing picture. */
  onLoss(): void {
    this.#lastLoss = this.#queue.length;
    if (this.#firstLoss === NONE) this.#firstLoss = this.#lastLoss;
  }

  /** Emits the frame in hand without waiting for the next. */
  flush(): void {
    this.#scan(1);
    this.#finishHeader(this.#queue.length);
    this.#close(this.#boundary === NONE ? this.#queue.length : this.#unitStart(this.#boundary));
    this.#restart(this.#firstLoss === NONE ? NONE : 0);
  }

  reset(): void {
    this.#restart(0);
  }

  #restart(loss: number): void {
    this.#queue.clear();
    this.#syntax.reset();
    this.#syntax.parameterSets.takeFresh();
    this.#open = null;
    this.#scanned = 0;
    this.#header = this.#boundary = NONE;
    this.#firstLoss = this.#lastLoss = loss;
  }

  #followCodec(codec: VideoCodec | null): void {
    this.#atPayloadWithPts = false;
    if (codec === null || codec === this.#codec) return;
    this.#scan(1);
    const timestamp: PesTimestamp | undefined = this.#queue.takePts(this.#queue.length);
    this.flush();
    this.#codec = codec;
    this.#syntax = new SYNTAXES[codec]();
    this.reset();
    if (timestamp !== undefined) this.#queue.addPts(timestamp.ptsTicks, timestamp.dtsTicks);
  }

  #scan(lookaheadBytes: number): void {
    const queue: PayloadQueue = this.#queue;
    while (true) {
      const end: number = queue.length - lookaheadBytes;
      const at: number = findStartCode(queue.view, this.#scanned, end);
      if (at < 0) {
        this.#scanned = Math.max(this.#scanned, end - (START_CODE_BYTES - 1));
        return;
      }
      this.#scanned = at + START_CODE_BYTES;
      this.#finishHeader(this.#unitStart(at));
      this.#onUnit(this.#syntax.classify(queue.bytes, this.#scanned, queue.length), at);
    }
  }

  #finishHeader(end: number): void {
    if (this.#header === NONE) return;
    this.#syntax.readHeader(this.#queue.bytes, this.#header + START_CODE_BYTES, end);
    this.#header = NONE;
  }

  #onUnit(role: UnitRole, at: number): void {
    if (role === "other") return;
    // A picture's headers may have a PES packet of their own. One that starts in the middle of them has
    // the PTS of the next picture.
    if (
      this.#boundary === NONE || role === "picture-header" ||
      this.#queue.hasPtsWithin(this.#unitStart(at), at)
    ) this.#timedUnit = at;
    if (role === "frame") return this.#begin(at);
    if (role === "delimiter" || role === "header" || role === "picture-header") {
      if (role !== "delimiter") this.#header = at;
      if (this.#boundary !== NONE) return;
      this.#boundary = at;
      this.#boundaryIsDelimiter = role === "delimiter";
      return;
    }
    if (this.#open === null || (role === "stray-slice" && this.#firstLoss !== NONE)) {
      // The start of this picture was lost, and its slices would spoil the one before.
      this.#close(this.#boundary === NONE ? at : this.#unitStart(this.#boundary));
      this.#firstLoss = this.#lastLoss = 0;
    } else if (role === "second-field") {
      this.#queue.takePts(this.#timedUnit);
      this.#open.inSecondField = true;
    } else if (!this.#open.inSecondField) this.#open.keyframe &&= this.#syntax.isRandomAccessPoint;
    this.#boundary = NONE;
  }

  /** Only a picture's first slice shows whether the headers before it began a frame or a second field. */
  #begin(slice: number): void {
    const { parameterSets, isRandomAccessPoint } = this.#syntax;
    const first: number = this.#boundary === NONE ? slice : this.#boundary;
    const start: number = this.#unitStart(first);
    const timestamp: PesTimestamp | undefined = this.#queue.takePts(this.#timedUnit);
    const hasOwnSets: boolean = parameterSets.takeFresh();
    const keyframe: boolean = isRandomAccessPoint && (hasOwnSets || parameterSets.complete);
    let insert: OpenFrame["insert"] = null;
    if (keyframe && !hasOwnSets) {
      const afterDelimiter: boolean = this.#boundary !== NONE && this.#boundaryIsDelimiter;
      const unit: number = afterDelimiter ? findStartCode(this.#queue.view, first + 1, this.#scanned) : first;
      insert = { bytes: parameterSets.toBytes(), offset: this.#unitStart(unit) - start };
    }
    this.#close(start);
    this.#boundary = NONE;
    this.#open = { timestamp, keyframe, inSecondField: false, insert };
  }

  /** Emits the open frame, if there is one, and discards everything before `end`. */
  #close(end: number): void {
    if (this.#open !== null) this.#emit(this.#open, end);
    this.#open = null;
    this.#queue.discard(end);
    this.#scanned -= end;
    if (this.#firstLoss === NONE) return;
    this.#firstLoss = Math.max(0, this.#firstLoss - end);
    this.#lastLoss = Math.max(0, this.#lastLoss - end);
  }

  #emit({ timestamp, keyframe, insert }: OpenFrame, end: number): void {
    const afterLoss: boolean = this.#firstLoss !== NONE && this.#firstLoss < end;
    if (afterLoss) this.#firstLoss = this.#lastLoss < end ? NONE : this.#lastLoss;
    const bytes: Uint8Array = this.#queue.bytes.subarray(0, end);
    this.onFrame({
      codec: this.#codec,
      bytes: insert === null || !keyframe
        ? bytes
        : joinBytes([bytes.subarray(0, insert.offset), insert.bytes, bytes.subarray(insert.offset)]),
      ptsTicks: timestamp?.ptsTicks ?? NaN,
      dtsTicks: timestamp?.dtsTicks ?? NaN,
      durationTicks: 0,
      keyframe,
      afterLoss,
    });
  }

  #unitStart(startCode: number): number {
    const hasZeroByte: boolean = this.#syntax.hasZeroByte && startCode > 0 &&
      this.#queue.bytes[startCode - 1] === 0;
    return hasZeroByte ? startCode - 1 : startCode;
  }
}
