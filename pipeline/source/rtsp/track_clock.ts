// Puts the RTP timestamps of a track, which start anywhere, on a timeline that all tracks share.
import { TICKS_PER_SECOND } from "../../transport/coded_frame.ts";
import type { SenderReport } from "../../transport/rtp/rtcp.ts";

/** What disagrees with the time of arrival by more than this is a jump, or a camera's nonsense. */
const MAX_SKEW_TICKS = 3 * TICKS_PER_SECOND;
const MIN_CORRECTION_TICKS = 0.004 * TICKS_PER_SECOND;
/** Pictures run a little fast or slow during a correction, so none is lost and their order stays. */
const SLEW_TICKS = 2 * TICKS_PER_SECOND;
const MAX_SLEW_RATE = 0.5;

/** Where on the shared timeline the instant that RTP-Info names is. The first track to arrive sets it. */
export interface Origin {
  ticks?: number;
}

const spanOfSlew = (byTicks: number): number => Math.max(SLEW_TICKS, Math.abs(byTicks) / MAX_SLEW_RATE);

/** The track's own time, in ticks of 90 kHz, is unwrapped but has no meaning outside it. */
export class TrackClock {
  /** The latest RTP timestamp, its own time, and when it came. */
  #latest: { timestamp: number; ownTicks: number; arrivalTicks: number; ssrc: number } | null = null;
  #start: { timestamp: number; origin: Origin } | null = null;
  #report: SenderReport | null = null;
  #offsetTicks = 0;
  /** A correction in progress, which begins at an own time. */
  #slew = { fromTicks: 0, byTicks: 0 };
  #highestTicks = 0;
  #isInUse = false;

  constructor(private readonly rateHz: number) {}

  /** From RTP-Info: `timestamp` belongs at `origin`. Without it, the first packet belongs where it arrives. */
  setStart(timestamp: number, origin: Origin): void {
    this.#start = { timestamp, origin };
  }

  setReport(report: SenderReport): void {
    this.#report = report;
  }

  /** Whether a packet begins the track, or does not follow on from the one before. */
  isRestart(timestamp: number, ssrc: number, arrivalTicks: number): boolean {
    const latest = this.#latest;
    if (latest?.ssrc !== ssrc) return true;
    const stepTicks = this.#ticksBetween(latest.timestamp, timestamp);
    return stepTicks < -MAX_SKEW_TICKS || stepTicks > arrivalTicks - latest.arrivalTicks + MAX_SKEW_TICKS;
  }

  /** Call it for each packet. */
  advance(timestamp: number, ssrc: number, arrivalTicks: number): void {
    let ownTicks = 0;
    if (this.isRestart(timestamp, ssrc, arrivalTicks)) {
      this.#offsetTicks = this.#firstTicksOf(timestamp, arrivalTicks);
      this.#slew = { fromTicks: 0, byTicks: 0 };
      this.#highestTicks = 0;
      this.#start = null;
      if (this.#latest) this.#report = null;
    } else ownTicks = this.ownTicksOf(timestamp);
    this.#highestTicks = Math.max(this.#highestTicks, ownTicks);
    this.#latest = { timestamp, ownTicks, arrivalTicks, ssrc };
  }

  /** NaN before the first packet. */
  ownTicksOf(timestamp: number): number {
    return this.#latest ? this.#latest.ownTicks + this.#ticksBetween(this.#latest.timestamp, timestamp) : NaN;
  }

  sharedTicksOf(ownTicks: number): number {
    this.#isInUse = true;
    const { fromTicks, byTicks } = this.#slew;
    const progress = Math.min(Math.max(ownTicks - fromTicks, 0) / spanOfSlew(byTicks), 1);
    return ownTicks + this.#offsetTicks + progress * byTicks;
  }

  /** Moves this track to where the sender's reports put it beside `master`, once both have one. */
  follow(master: TrackClock): void {
    const [own, other] = [this.#report, master.#report];
    if (!own || !other) return;
    const { fromTicks, byTicks } = this.#slew;
    if (byTicks && this.#highestTicks < fromTicks + spanOfSlew(byTicks) + TICKS_PER_SECOND) return;
    const wantedTicks = master.ownTicksOf(other.timestamp) + master.#offsetTicks +
      (own.ntpSeconds - other.ntpSeconds) * TICKS_PER_SECOND;
    const errorTicks = wantedTicks - (this.ownTicksOf(own.timestamp) + this.#offsetTicks + byTicks);
    if (!(Math.abs(errorTicks) > MIN_CORRECTION_TICKS && Math.abs(errorTicks) < MAX_SKEW_TICKS)) return;
    this.#offsetTicks += this.#isInUse ? byTicks : errorTicks;
    this.#slew = { fromTicks: this.#highestTicks, byTicks: this.#isInUse ? errorTicks : 0 };
  }

  #firstTicksOf(timestamp: number, arrivalTicks: number): number {
    if (!this.#start) return arrivalTicks;
    const sinceStartTicks = this.#ticksBetween(this.#start.timestamp, timestamp);
    const statedTicks = (this.#start.origin.ticks ??= arrivalTicks - sinceStartTicks) + sinceStartTicks;
    return Math.abs(statedTicks - arrivalTicks) < MAX_SKEW_TICKS ? statedTicks : arrivalTicks;
  }

  #ticksBetween(fromTimestamp: number, toTimestamp: number): number {
    return (toTimestamp - fromTimestamp | 0) * TICKS_PER_SECOND / this.rateHz;
  }
}
