import { TICKS_PER_SECOND } from "../transport/coded_frame.ts";
import { MAX_STEP_SECONDS } from "../storage/frame_times.ts";
import { ticksBetween } from "../storage/survey.ts";

/** Without a sign of lost packets, a shorter step between timestamps is not a gap. */
const MIN_GAP_SECONDS = 0.5;
/** A gap can be this much longer than the wait for data, as servers buffer. A longer step is a new clock. */
const MAX_UNWAITED_GAP_SECONDS = 30;
/** Radio with stills has a picture this often. Their first step is believed up to here. */
const MAX_FIRST_STEP_SECONDS = 5;

/** The steps between one track's timestamps. */
class Steps {
  lastTicks = NaN;
  /** Of the latest step that was not a gap. */
  usualSeconds = NaN;
  /** Of the latest step; NaN at the first timestamp. */
  seconds = NaN;
  isRegular = false;

  /** `frames` have begun since the last timestamp. */
  add(ticks: number, frames: number, hadLoss: boolean): void {
    const previousSeconds = this.seconds;
    const seconds = this.seconds = ticksBetween(this.lastTicks, ticks) / TICKS_PER_SECOND;
    this.lastTicks = ticks;
    const usual = this.usualSeconds * frames;
    const limit = hadLoss ? 1.75 * usual : Math.max(MIN_GAP_SECONDS, 3 * usual);
    // Two equal steps in a row are a new rate.
    const isRepeated = !hadLoss && Math.abs(seconds - previousSeconds) < 0.1 * seconds;
    this.isRegular = seconds > 0 && (seconds <= (limit || MAX_FIRST_STEP_SECONDS) || isRepeated);
    if (this.isRegular) this.usualSeconds = seconds / frames;
  }
}

/** How long a recording plays and how much is missing, by its frames or, while they have stopped, by its sound. */
export class PlayingTime {
  /** Time that the timestamps, or a silent source, show to be lost. */
  missingSeconds = 0;
  /** The part of `missingSeconds` that playback jumps over. */
  skippedSeconds = 0;
  /** How long the source has been silent since the latest frame. The caller adds to it. */
  waitedSeconds = 0;
  /** Packets have been lost since the latest frame. The caller sets it. */
  hadLoss = false;
  #frameSeconds = 0;
  #soundSeconds = 0;
  #untimedFrames = 0;
  #isNewTrack = false;
  readonly #frames = new Steps();
  readonly #sound = new Steps();

  get picturesHaveStopped(): boolean {
    return this.#soundSeconds > MAX_STEP_SECONDS;
  }

  /** From the first frame to the start of the latest, or of the latest sound. */
  get elapsedSeconds(): number {
    return this.#frameSeconds + (this.picturesHaveStopped ? this.#bySound(this.#sound.lastTicks) : 0);
  }

  /** How long the latest frame is likely to last; NaN if that is not known yet. */
  get stepSeconds(): number {
    return (this.picturesHaveStopped ? this.#sound : this.#frames).usualSeconds;
  }

  /** The frames come from another track from now on, which is multiplexed earlier or later. */
  changeTrack(): void {
    this.#isNewTrack = true;
  }

  /** NaN for a frame without a timestamp. */
  addFrame(dtsTicks: number): void {
    const count = ++this.#untimedFrames;
    if (Number.isNaN(dtsTicks)) return;
    const steps = this.#frames;
    const bySoundSeconds = this.#bySound(dtsTicks);
    steps.add(dtsTicks, count, this.hadLoss);
    const { seconds } = steps;
    const usualSeconds = count * steps.usualSeconds || 0;
    if (steps.isRegular) this.#frameSeconds += seconds;
    else if (this.picturesHaveStopped) this.#frameSeconds += bySoundSeconds;
    else if (!Number.isNaN(seconds)) this.#addGap(seconds, usualSeconds);
    // A multiplexer may hold the last pictures back, behind seconds of later sound.
    const isLate = steps.isRegular && this.picturesHaveStopped;
    this.#soundSeconds = isLate ? Math.max(0, this.#soundSeconds - seconds) : 0;
    this.#untimedFrames = this.waitedSeconds = 0;
    this.hadLoss = this.#isNewTrack = false;
  }

  addSound(ptsTicks: number): void {
    if (Number.isNaN(ptsTicks)) return;
    const steps = this.#sound;
    steps.add(ptsTicks, 1, false);
    if (steps.isRegular) this.#soundSeconds += steps.seconds;
    if (!this.picturesHaveStopped) return;
    if (!steps.isRegular) this.missingSeconds += this.#lostIn(steps.seconds, steps.usualSeconds);
    this.waitedSeconds = 0;
  }

  #addGap(seconds: number, usualSeconds: number): void {
    const isPlayed = seconds > 0 && seconds <= MAX_STEP_SECONDS;
    this.#frameSeconds += isPlayed ? seconds : usualSeconds;
    const isStill = !this.hadLoss && seconds > 0 && this.#soundSeconds > seconds / 2;
    if (isStill || (this.#isNewTrack && Math.abs(seconds) <= MAX_STEP_SECONDS)) return;
    const lostSeconds = this.#lostIn(seconds, usualSeconds);
    this.missingSeconds += lostSeconds;
    if (!isPlayed) this.skippedSeconds += lostSeconds;
  }

  /** Where the clock has changed, only the wait shows what was lost. */
  #lostIn(stepSeconds: number, usualSeconds: number): number {
    const isSameClock = stepSeconds > 0 && stepSeconds <= this.waitedSeconds + MAX_UNWAITED_GAP_SECONDS;
    return isSameClock ? stepSeconds - usualSeconds : this.waitedSeconds;
  }

  /** From the latest frame to `ticks`, if the sound since that frame bears it out. */
  #bySound(ticks: number): number {
    const seconds = ticksBetween(this.#frames.lastTicks, ticks) / TICKS_PER_SECOND;
    return Math.abs(seconds - this.#soundSeconds) < MAX_STEP_SECONDS ? seconds : this.#soundSeconds;
  }
}
