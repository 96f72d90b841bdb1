import { TICKS_PER_SECOND, unwrapTicks } from "../../../transport/coded_frame.ts";
import type { SegmentFrame, SegmentTrack } from "./segment_reader.ts";

/** A smaller step is played as it is. */
export const JUMP_TICKS = 0.4 * TICKS_PER_SECOND;
/** Where no discontinuity is declared, a step forward of up to this is a gap, and the clock is the same. */
const MAX_GAP_TICKS = 10 * TICKS_PER_SECOND;
/** Variants may cut their segments at different times, so one repeats the end of another. */
const MAX_OVERLAP_TICKS = 10 * TICKS_PER_SECOND;
const USUAL_FRAME_TICKS = TICKS_PER_SECOND / 25;

/** What lies between a frame and the one before it. */
export interface Seam {
  isDiscontinuity: boolean;
  /** To another variant, or to another attempt at the same segment. */
  isSwitch: boolean;
  /** The length of the segments that were missed. */
  missedTicks: number;
}

export const NO_SEAM: Seam = { isDiscontinuity: false, isSwitch: false, missedTicks: 0 };

export interface QueuedFrame extends SegmentFrame {
  format: SegmentTrack;
  seam: Seam;
  /** The discontinuity sequence number of its segment. */
  discontinuity: number;
  /** Teletext and subtitles that came before it, and are on its clock. */
  sideFrames: { id: number; frame: SegmentFrame }[];
}

/** The waiting frames of one track of pictures or sound, and where their clock lies on the output's. */
export class TrackQueue {
  readonly #frames: QueuedFrame[] = [];
  #dropsOverlap = false;
  #frameTicks = USUAL_FRAME_TICKS;
  #lastPushedDts = NaN;
  /** For the next frame that comes. */
  seam: Seam = NO_SEAM;
  /** Of the frame that was taken last. */
  format: SegmentTrack;
  /** The rendition's latest segment has this track. */
  isDeclared = true;
  /** How long the waiting frames last. */
  queuedTicks = 0;
  /** Added to the segments' timestamps. NaN until the track has been placed. */
  offsetTicks = NaN;
  /** The last DTS that was taken, and the end of the latest frame, on the output's clock. */
  lastDtsTicks = NaN;
  endTicks = NaN;

  constructor(readonly id: number, format: SegmentTrack) {
    this.format = format;
  }

  get head(): QueuedFrame | undefined {
    return this.#frames[0];
  }

  /** The DTS that the next frame would have if it followed on. */
  get dueTicks(): number {
    return this.lastDtsTicks + this.#frameTicks;
  }

  /** The head's DTS on the output's clock. NaN if it does not follow on, and so needs a new offset. */
  get headTicks(): number {
    const { dts, seam } = this.head!;
    if (Number.isNaN(dts)) return this.lastDtsTicks;
    const ticks = unwrapTicks(dts + this.offsetTicks, this.dueTicks);
    const mayOverlap = !seam.isDiscontinuity && (seam.isSwitch || this.#dropsOverlap);
    const earliest = this.lastDtsTicks - (mayOverlap ? MAX_OVERLAP_TICKS : JUMP_TICKS);
    const latest = this.dueTicks + seam.missedTicks + (seam.isDiscontinuity ? JUMP_TICKS : MAX_GAP_TICKS);
    return ticks >= earliest && ticks <= latest ? ticks : NaN;
  }

  /** Returns false for a frame that cannot be placed: the first after a seam needs a timestamp. */
  push(frame: Omit<QueuedFrame, "seam">): boolean {
    if (Number.isNaN(frame.dts) && (this.seam !== NO_SEAM || Number.isNaN(this.#lastPushedDts))) return false;
    const stepTicks = frame.dts - this.#lastPushedDts;
    if (!Number.isNaN(frame.dts)) this.#lastPushedDts = frame.dts;
    const isRegular = this.seam === NO_SEAM && stepTicks > 0 && stepTicks <= TICKS_PER_SECOND;
    const durationTicks = frame.durationTicks > 0
      ? frame.durationTicks
      : isRegular
      ? stepTicks
      : USUAL_FRAME_TICKS;
    this.#frames.push({ ...frame, durationTicks, seam: this.seam });
    this.queuedTicks += durationTicks;
    this.seam = NO_SEAM;
    return true;
  }

  /** The earliest DTS that the head can have without overlapping the track's past. NaN if it has none. */
  get earliestTicks(): number {
    const { pts, dts } = this.head!;
    return Math.max(this.endTicks - (unwrapTicks(pts, dts) - dts), this.lastDtsTicks + 1);
  }

  /** Gives the head this DTS, and the frames after it the same offset. */
  place(dtsTicks: number): void {
    const head = this.head!;
    this.offsetTicks = dtsTicks - head.dts;
    this.lastDtsTicks = dtsTicks - 1;
    head.seam = NO_SEAM;
    this.#dropsOverlap = false;
  }

  #shift(): QueuedFrame {
    const frame = this.#frames.shift()!;
    this.queuedTicks = this.#frames.length ? this.queuedTicks - frame.durationTicks : 0;
    return frame;
  }

  /** Takes the head, with the output's timestamps. `isWanted` is false if it repeats a time, or lies before `fromTicks`. */
  take(fromTicks: number): { frame: QueuedFrame; isWanted: boolean } {
    const ticks = this.headTicks;
    const frame = this.#shift();
    const pts = ticks + unwrapTicks(frame.pts, frame.dts) - frame.dts;
    // To drop a picture costs all those up to the next keyframe, so a small overlap is let through.
    const lastTicks = frame.format.kind === "video"
      ? this.lastDtsTicks
      : this.endTicks - frame.durationTicks / 2;
    this.#dropsOverlap ||= frame.seam.isSwitch || ticks < fromTicks;
    if (this.#dropsOverlap) {
      const isLate = ticks < fromTicks;
      if (isLate) this.lastDtsTicks = ticks;
      if (!(pts > lastTicks) || isLate || !frame.keyframe) return { frame, isWanted: false };
      this.#dropsOverlap = false;
    }
    this.format = frame.format;
    this.#frameTicks = frame.durationTicks;
    // Variants differ in how far their DTSs run ahead.
    const dts = ticks > this.lastDtsTicks ? ticks : Math.min(pts, this.lastDtsTicks + 1);
    if (!Number.isNaN(pts)) this.lastDtsTicks = dts;
    this.endTicks = Math.max(this.endTicks || -Infinity, (pts || this.endTicks) + frame.durationTicks);
    return { frame: { ...frame, pts, dts }, isWanted: true };
  }
}
