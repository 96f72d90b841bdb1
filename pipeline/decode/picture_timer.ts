/** For a stream that has neither a frame rate nor two timestamps yet. */
const USUAL_FRAME_US = 40_000;
/** A longer step is a gap. */
const MAX_FRAME_US = 200_000;

/** Gives each decoded frame a time and a length, also when the stream does not. */
export class PictureTimer {
  #measuredUs = NaN;
  #lastPtsUs = NaN;
  #framesSincePts = 0;
  #nextUs = NaN;
  /** Of the frame that was timed last, without any repeated field. */
  frameUs = USUAL_FRAME_US;

  /** `ptsUs` and `framesPerSecond` may be NaN, and so may the result until a timestamp has come. */
  time(ptsUs: number, framesPerSecond: number, extraFields: number): number {
    if (!Number.isNaN(ptsUs)) {
      const stepUs = (ptsUs - this.#lastPtsUs) / this.#framesSincePts;
      if (stepUs > 0 && stepUs <= MAX_FRAME_US) this.#measuredUs = stepUs;
      this.#lastPtsUs = ptsUs;
      this.#framesSincePts = 0;
    }
    this.#framesSincePts++;
    this.frameUs = 1e6 / framesPerSecond || this.#measuredUs || USUAL_FRAME_US;
    const timeUs = Number.isNaN(ptsUs) ? this.#nextUs : ptsUs;
    this.#nextUs = timeUs + this.frameUs * (1 + extraFields / 2);
    return timeUs;
  }

  /** Where a frame without a timestamp goes, if it is the first to come out. */
  expect(timeUs: number): void {
    this.#nextUs = timeUs;
  }
}
