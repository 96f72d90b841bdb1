// How much more than the usual buffer a network source gets. A server that sends in bursts fills any buffer at
// once, so the margin is time for which playback waits after an underrun, and not a level to reach.
import { DEFAULT_THRESHOLD_US } from "./buffering.ts";

const MAX_MARGIN_US = 8 * DEFAULT_THRESHOLD_US;
/** The margin halves whenever playback has lasted this long without an underrun. */
const SHRINK_AFTER_US = 60_000_000;

/** One gap in the sound may be the track's end. Two within this time mean that data comes too late. */
const SOUND_GAP_WINDOW_US = 45_000_000;

/** For one network source. */
export class NetworkMargin {
  #marginUs = 0;
  #underrunAtUs = -Infinity;
  #isOwed = false;
  #readyAtUs = NaN;
  #soundGaps = NaN;
  #soundGapAtUs = -Infinity;

  /**
   * Call during play, with the sound card's count of underruns. The card is fed ahead of the clock, so it can
   * starve before each burst although the buffers never quite run out.
   */
  isSoundStarving(soundGaps: number, nowUs: number): boolean {
    const hasNewGap = soundGaps > this.#soundGaps;
    this.#soundGaps = soundGaps;
    if (!hasNewGap) return false;
    const isSecond = nowUs - this.#soundGapAtUs < SOUND_GAP_WINDOW_US;
    this.#soundGapAtUs = nowUs;
    return isSecond;
  }

  /** Doubles the margin, after halving it for each calm minute. */
  onUnderrun(nowUs: number): void {
    const shrunkUs = this.#marginUs / 2 ** Math.floor((nowUs - this.#underrunAtUs) / SHRINK_AFTER_US);
    this.#marginUs = Math.min(MAX_MARGIN_US, Math.max(DEFAULT_THRESHOLD_US, 2 * shrunkUs));
    this.#underrunAtUs = nowUs;
    this.#isOwed = true;
    this.#readyAtUs = NaN;
  }

  /** Call while the usual threshold is reached. Returns how much longer playback should wait. */
  waitUs(nowUs: number): number {
    if (!this.#isOwed) return 0;
    if (Number.isNaN(this.#readyAtUs)) this.#readyAtUs = nowUs;
    return Math.max(0, this.#readyAtUs + this.#marginUs - nowUs);
  }

  /** Playback has gone on, or gone elsewhere. */
  endWait(): void {
    this.#isOwed = false;
    this.#soundGaps = NaN;
    this.#soundGapAtUs = -Infinity;
  }
}
