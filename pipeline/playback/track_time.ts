// One track's timestamps: unwrapped, and checked for jumps.
import { type CodedFrame, TICKS_PER_SECOND, TIMESTAMP_WRAP_TICKS } from "../transport/coded_frame.ts";
import { latestUs } from "./buffering.ts";

const US_PER_TICK = 1e6 / TICKS_PER_SECOND;
/** A smaller step is lost packets or reordered pictures, and is played as it is. */
export const JUMP_US = 400_000;
/** Until two timestamps give a better figure. */
const USUAL_PICTURE_US = 40_000;
/** Video with longer frames than this is treated as still pictures. */
const MAX_PICTURE_US = 1_000_000;

/** The signed difference between two 33-bit timestamps, allowing for wrap-around. */
export function stepUs(fromTicks: number, toTicks: number): number {
  const ticks = toTicks - fromTicks;
  return (ticks - Math.round(ticks / TIMESTAMP_WRAP_TICKS) * TIMESTAMP_WRAP_TICKS) * US_PER_TICK;
}

export class TrackTime {
  /** The latest PTS and its time on the timeline. NaN until the track has been placed on it. */
  #anchorTicks = NaN;
  #anchorUs = NaN;
  #framesSinceAnchor = 0;
  #pictureUs = NaN;
  #lastDurationUs = 0;
  /** Where the frames placed so far end. */
  endUs = NaN;

  get anchored(): boolean {
    return !Number.isNaN(this.#anchorTicks);
  }

  /** The length of the frame that was placed last. */
  get lastDurationUs(): number {
    return this.#lastDurationUs;
  }

  timeOfUs(ticks: number): number {
    return this.#anchorUs + stepUs(this.#anchorTicks, ticks);
  }

  anchor(ticks: number, timeUs: number): void {
    this.#anchorTicks = ticks;
    this.#anchorUs = timeUs;
    this.#framesSinceAnchor = 0;
  }

  /** Moves the frames still to come. */
  shift(byUs: number): void {
    this.#anchorUs += byUs;
  }

  /** Whether `frame` follows on, when `framesBetween` more have come since the last one placed. */
  continuesWith(frame: CodedFrame, framesBetween: number): boolean {
    const step = stepUs(this.#anchorTicks, frame.dtsTicks);
    const frameUs = frame.durationTicks ? this.#lastDurationUs : this.#pictureUs || MAX_PICTURE_US;
    return step > -JUMP_US && step < (this.#framesSinceAnchor + framesBetween) * frameUs + JUMP_US;
  }

  /** Returns the frame's time: NaN for a picture without a timestamp, which only the decoder can place. */
  place(frame: CodedFrame): number {
    const hasPts = !Number.isNaN(frame.ptsTicks);
    if (hasPts) {
      const perFrameUs = stepUs(this.#anchorTicks, frame.dtsTicks) / this.#framesSinceAnchor;
      if (perFrameUs > 0 && perFrameUs <= MAX_PICTURE_US) this.#pictureUs = perFrameUs;
      this.anchor(frame.dtsTicks, this.timeOfUs(frame.dtsTicks));
    }
    this.#framesSinceAnchor++;
    this.#lastDurationUs = frame.durationTicks * US_PER_TICK || this.#pictureUs || USUAL_PICTURE_US;
    const timeUs = hasPts ? this.timeOfUs(frame.ptsTicks) : this.endUs;
    this.endUs = latestUs(this.endUs, timeUs + this.#lastDurationUs);
    return hasPts || frame.durationTicks ? timeUs : NaN;
  }
}
