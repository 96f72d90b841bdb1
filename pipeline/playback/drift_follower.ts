// Works out how much faster than its own clock the player must run to keep pace with a broadcaster.

/** Data comes in bursts, so the buffer is judged by its mean over this long. */
const WINDOW_US = 10_000_000;
/** Of the critically damped loop. A step of 100 ppm moves the buffer by 15 ms at most. */
const TIME_CONSTANT_SECONDS = 400;
/** Several times the error of any crystal, and under a hundredth of a semitone. */
const MAX_PPM = 500;

function limited(ppm: number): number {
  return Math.max(-MAX_PPM, Math.min(MAX_PPM, ppm));
}

/** Holds the buffer at the length that it had when playback began. */
export class DriftFollower {
  /** The steady offset between the clocks. It is mostly the local clock's error, so it is kept across channels. */
  #learntPpm = 0;
  #targetUs = NaN;
  #windowStartUs = NaN;
  #lastUs = NaN;
  #sumUs = 0;
  #count = 0;
  ppm = 0;
  meanBufferUs = NaN;

  /** When playback starts again, with a buffer of another length. */
  restart(): void {
    this.#targetUs = this.#windowStartUs = this.#lastUs = NaN;
    this.#sumUs = this.#count = 0;
    this.ppm = this.#learntPpm;
  }

  /** Call several times a second. Returns how far `ppm` should have put the clock ahead since the last call. */
  observe(bufferUs: number, nowUs: number): number {
    const gainedUs = (nowUs - this.#lastUs) * this.ppm / 1e6 || 0;
    this.#lastUs = nowUs;
    if (Number.isNaN(this.#windowStartUs)) this.#windowStartUs = nowUs;
    // A track with a gap in it says nothing about the clock.
    if (bufferUs > 0) {
      this.#sumUs += bufferUs;
      this.#count++;
    }
    if (nowUs - this.#windowStartUs < WINDOW_US) return gainedUs;
    if (this.#count) this.#steer(this.#sumUs / this.#count);
    this.#windowStartUs = nowUs;
    this.#sumUs = this.#count = 0;
    return gainedUs;
  }

  #steer(meanUs: number): void {
    this.meanBufferUs = meanUs;
    if (Number.isNaN(this.#targetUs)) this.#targetUs = meanUs;
    // A microsecond in each second is one part in a million.
    const errorPpm = (meanUs - this.#targetUs) / TIME_CONSTANT_SECONDS;
    const wantedPpm = this.#learntPpm + 2 * errorPpm;
    this.ppm = limited(wantedPpm);
    // A step too large to be drift is left out of the estimate.
    if (this.ppm === wantedPpm) this.#learntPpm += errorPpm * WINDOW_US / 1e6 / TIME_CONSTANT_SECONDS;
  }
}
