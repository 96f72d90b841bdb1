import { TICKS_PER_SECOND } from "../transport/coded_frame.ts";
import { dtsTicksAt, pesHeaderBytesAt, startsMediaPes } from "../transport/pes/pes_header.ts";
import { ticksBetween } from "../storage/survey.ts";
import { PlayingTime } from "./playing_time.ts";
import { type Packet, PACKET_BYTES } from "../transport/packets/packet.ts";
import { type FoundFrame, FrameFinder, type IndexedTrack } from "../storage/frame_finder.ts";
import { FrameRate } from "../storage/frame_rate.ts";
import { HeldPackets } from "./held_packets.ts";
import type { OwnTables } from "../transport/mux/own_tables.ts";
import type { FrameFlags } from "../storage/vdr_index.ts";

/** While the pictures have stopped, no keyframe brings the tables, so they are sent this often. */
const TABLE_INTERVAL_SECONDS = 0.4;
/** The wait for a broadcast's first keyframe is up to this long. A longer one counts as missing time. */
const USUAL_KEYFRAME_WAIT_SECONDS = 2.5;
/** A longer wait is a jump in the timestamps. */
export const MAX_KEYFRAME_WAIT_SECONDS = 120;
/** A longer gap does not count towards the time limit: in a file it may be a join. */
const MAX_COUNTED_GAP_SECONDS = 5;

/** Takes whole packets, valid only during the call. `frame` is given when they are the start of one. */
export type PieceSink = (bytes: Uint8Array, frame: FrameFlags | null) => void;

/** Passes packets to the sink frame by frame, from the first keyframe, with a PAT and a PMT before each keyframe. */
export class FrameCutter {
  readonly rate: FrameRate = new FrameRate();
  readonly time = new PlayingTime();
  frames = 0;
  /** Pictures have come, before the first keyframe. */
  awaitsKeyframe = false;
  hasBegun: boolean;
  /** The time limit has been reached. */
  isComplete = false;
  #finder: FrameFinder | null = null;
  #soundPid: number | undefined;
  #firstSkippedTicks = NaN;
  #tablesDueSeconds = 0;
  #countedGapSeconds = 0;
  readonly #held = new HeldPackets();
  /** Where the last picture before the first decodable one starts. */
  #unusableOffset = 0;
  /** The frame that starts with the bytes held. */
  #frame: FrameFlags | null = null;

  /** Without `tables` the packets pass unchanged, from the very first. */
  constructor(
    private readonly tables: OwnTables | null,
    private readonly limitSeconds: number,
    private readonly sink: PieceSink,
  ) {
    this.hasBegun = tables === null;
  }

  get seconds(): number {
    if (this.frames === 0) return 0;
    return this.time.elapsedSeconds +
      (this.isComplete ? 0 : this.time.stepSeconds || 1 / this.rate.framesPerSecond);
  }

  /** Chooses the track whose frames count, and the sound that keeps the time if they stop. */
  follow(track: IndexedTrack, soundPid?: number): void {
    this.#soundPid = soundPid === track.pid ? undefined : soundPid;
    const current = this.#finder?.track;
    if (current?.pid === track.pid && current.codec === track.codec) return;
    this.time.changeTrack();
    this.#finder = new FrameFinder(track, (frame) => this.#onFrame(frame));
  }

  /** Packets added from `chunk` during `action` are copied a run at a time. */
  reading(chunk: Uint8Array, action: () => void): void {
    this.#held.borrow(chunk.buffer);
    try {
      action();
    } finally {
      this.#held.borrow(null);
    }
  }

  /** Adds the 188 bytes at `start`. */
  add(view: DataView, start: number): void {
    if (this.#held.isFull) this.#emitUpTo(this.#decidedOffset());
    if (this.#held.isFull) this.#emitUpTo(Infinity);
    this.#held.add(view, start);
  }

  /** Looks into the packet that was added last. */
  inspect(packet: Packet): void {
    if (packet.pid === this.#soundPid && packet.unitStart) this.#onSound(packet);
    if (packet.pid !== this.#finder?.track.pid) return;
    if (packet.lostPackets > 0 && !packet.discontinuity) {
      this.time.hadLoss = true;
      if (this.#frame) this.#frame.hasErrors = true;
    }
    this.#finder.push(packet, this.#held.endOffset - PACKET_BYTES);
  }

  /** Sends changed tables now, not at the next keyframe. */
  announce(which: "both" | "pmt"): void {
    this.flush();
    if (this.hasBegun && !this.isComplete && this.tables) this.sink(this.tables.nextPackets(which), null);
  }

  /** Emits the packets that are known to belong to the current frame. */
  flush(): void {
    if (this.hasBegun) this.#emitUpTo(this.#decidedOffset());
  }

  /** With `hasSound`, a stream that ends before its first keyframe is kept as one frame. */
  end(hasSound: boolean = false): void {
    this.#finder?.flush();
    if (hasSound) this.beginWithoutKeyframe();
    this.#emitUpTo(Infinity);
  }

  /** If no keyframe has come yet, makes all that is held the first frame. Returns whether it did. */
  beginWithoutKeyframe(): boolean {
    if (this.hasBegun || this.#held.length === 0) return false;
    this.hasBegun = true;
    this.frames = 1;
    this.#frame = { keyframe: true };
    return true;
  }

  #decidedOffset(): number {
    return this.#finder?.undecidedOffset ?? Infinity;
  }

  #onSound(packet: Packet): void {
    if (this.frames === 0 || this.isComplete || !startsMediaPes(packet)) return;
    const { bytes, payloadStart, end } = packet;
    if (payloadStart + pesHeaderBytesAt(bytes, payloadStart) > end) return;
    const { time } = this;
    time.addSound(dtsTicksAt(bytes, payloadStart));
    if (!time.picturesHaveStopped) return;
    if (this.#hasReachedLimit()) {
      this.#emitUpTo(this.#held.endOffset - PACKET_BYTES);
      this.isComplete = true;
    } else if (time.elapsedSeconds >= this.#tablesDueSeconds) {
      this.#tablesDueSeconds = time.elapsedSeconds + TABLE_INTERVAL_SECONDS;
      this.announce("both");
    }
  }

  #hasReachedLimit(): boolean {
    // A millisecond is allowed for the rounding of the sum.
    return this.time.elapsedSeconds + this.#countedGapSeconds + 0.001 >= this.limitSeconds;
  }

  #addTime(dtsTicks: number): void {
    const { time } = this;
    if (this.frames === 0) {
      const waitSeconds = ticksBetween(this.#firstSkippedTicks, dtsTicks) / TICKS_PER_SECOND;
      const isLong = waitSeconds > USUAL_KEYFRAME_WAIT_SECONDS && waitSeconds <= MAX_KEYFRAME_WAIT_SECONDS;
      if (isLong) time.missingSeconds += waitSeconds;
    }
    const skippedBefore = time.skippedSeconds;
    time.addFrame(dtsTicks);
    const gapSeconds = time.skippedSeconds - skippedBefore;
    if (gapSeconds <= MAX_COUNTED_GAP_SECONDS) this.#countedGapSeconds += gapSeconds;
  }

  #onFrame({ offset, pesOffset, keyframe, decodable, dtsTicks }: FoundFrame): void {
    if (this.isComplete) return;
    if (!this.hasBegun && !decodable) {
      this.#unusableOffset = pesOffset;
      this.awaitsKeyframe = true;
      if (Number.isNaN(this.#firstSkippedTicks)) this.#firstSkippedTicks = dtsTicks;
      return;
    }
    // The first frame takes with it whatever sound and subtitles have come since the picture before.
    this.#emitUpTo(this.hasBegun ? offset : this.#unusableOffset);
    if (!this.hasBegun) this.#held.removeBefore(pesOffset, this.#finder!.track.pid);
    this.hasBegun = true;
    this.rate.add(dtsTicks);
    this.#addTime(dtsTicks);
    this.isComplete = this.#hasReachedLimit() && this.frames > 0;
    if (this.isComplete) return;
    this.frames++;
    // Frames that start in one packet share its offset.
    if (this.#frame) this.#emit(0);
    this.#frame = { keyframe, hasErrors: false };
  }

  #emitUpTo(offset: number): void {
    const count = this.#held.countBefore(offset);
    if (count <= 0) return;
    if (this.hasBegun && !this.isComplete) this.#emit(count);
    this.#held.discard(count);
  }

  #emit(count: number): void {
    const tables = this.#frame?.keyframe ? this.tables?.nextPackets("both") : undefined;
    if (tables) this.sink(tables, this.#frame);
    this.sink(this.#held.first(count), tables ? null : this.#frame);
    this.#frame = null;
  }
}
