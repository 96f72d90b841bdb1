/** More than any deinterlacer holds. */
const MAX_FRAMES = 16;

/**
 * Times a deinterlacer's pictures. Filters put a second field midway to the next frame, however far that is,
 * or give it no time, and some leave out the first frame or give one picture for two fields.
 */
export class FieldTimer {
  readonly #sentUs: number[] = [];
  #lastUs = NaN;
  #lastWasFirstField = false;
  /** Frames that have gone in since a picture came out. */
  unanswered: number = 0;
  fieldUs: number = NaN;

  noteFrame(timeUs: number, durationUs: number): void {
    if (this.#sentUs.push(timeUs) > MAX_FRAMES) this.#sentUs.shift();
    this.fieldUs = durationUs / 2;
    this.unanswered++;
  }

  /** `claimedUs` is the PTS that the filter gave, and may be NaN. */
  time(claimedUs: number): number {
    const repeats = this.#lastWasFirstField && claimedUs === this.#lastUs;
    const index = repeats ? -1 : this.#sentUs.indexOf(claimedUs);
    this.#lastWasFirstField = index >= 0;
    this.unanswered = 0;
    if (index >= 0) this.#sentUs.splice(0, index + 1);
    return this.#lastUs = index >= 0
      ? claimedUs
      : Number.isNaN(this.#lastUs)
      ? this.#sentUs[0]
      : this.#lastUs + this.fieldUs;
  }
}
