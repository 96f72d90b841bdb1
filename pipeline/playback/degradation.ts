// How much work goes into the pictures, on a box that may be too slow for them.

/** From most to least. Each includes the savings of those before it. */
export const DEGRADATION_LEVELS = ["full", "half-rate", "reference-frames"] as const;
export type DegradationLevel = typeof DEGRADATION_LEVELS[number];

/** Quality steps down when the time spent late exceeds the time spent on time by this much. */
const OVERLOAD_US = 2_000_000;
/** One picture counts for at most this, so that a single stall is not taken for overload. */
const MAX_STEP_US = 200_000;
const FIRST_TIMEOUT_US = 5_000_000;
const MAX_TIMEOUT_US = 160_000_000;

/** Steps down while pictures are late, and up again when they have been on time for a while. */
export class DegradationGovernor {
  #level = 0;
  #lastUs = NaN;
  #overloadUs = 0;
  #onTimeUs = 0;
  #timeoutUs = FIRST_TIMEOUT_US;
  #steppedUpAtUs = -Infinity;

  get degradation(): DegradationLevel {
    return DEGRADATION_LEVELS[this.#level];
  }

  /** Call for each picture that is made while the clock runs. */
  observe(isLate: boolean, nowUs: number): void {
    const stepUs = Math.min(nowUs - this.#lastUs, MAX_STEP_US) || 0;
    this.#lastUs = nowUs;
    this.#overloadUs = Math.max(0, this.#overloadUs + (isLate ? stepUs : -stepUs));
    this.#onTimeUs = isLate ? 0 : this.#onTimeUs + stepUs;
    if (this.#overloadUs >= OVERLOAD_US) this.#stepDown(nowUs);
    else if (this.#level > 0 && this.#onTimeUs >= this.#timeoutUs) {
      this.#level--;
      this.#onTimeUs = 0;
      this.#steppedUpAtUs = nowUs;
    }
  }

  #stepDown(nowUs: number): void {
    this.#overloadUs = 0;
    if (this.#level === DEGRADATION_LEVELS.length - 1) return;
    this.#level++;
    // Each failed step up causes a stutter, so back off before the next.
    const tryFailed = nowUs - this.#steppedUpAtUs < MAX_TIMEOUT_US;
    this.#timeoutUs = tryFailed ? Math.min(2 * this.#timeoutUs, MAX_TIMEOUT_US) : FIRST_TIMEOUT_US;
  }
}
