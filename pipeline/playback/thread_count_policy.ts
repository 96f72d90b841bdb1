// Chooses between one thread and all cores for work that can be split. Waking cores has a cost.

const WINDOW_US = 1_000_000;
/** One core is tried when all of them together take less than this share of the stream's time. */
const LIGHT_SHARE = 0.25;
/** It is given up as soon as it has taken `MAX_OVERRUN_US` more than this share. */
const HEAVY_SHARE = 0.45;
const MAX_OVERRUN_US = 15_000;
/** A try that fails at once is repeated ever more rarely, up to this. */
const MAX_WINDOW_US = 64 * WINDOW_US;

/**
 * Starts with all cores, so that a slow box does not fall behind while the load is measured. What one core would take
 * cannot be told from that, as much of it is the wait for the others to wake: it has to be tried.
 */
export class ThreadCountPolicy {
  #busyUs = 0;
  #coveredUs = 0;
  #overrunUs = 0;
  #windowUs = WINDOW_US;
  usesOneCore = false;

  /** Records that `coveredUs` of the stream took `busyUs` of wall time to process. */
  observe(busyUs: number, coveredUs: number): void {
    if (!(coveredUs > 0)) return;
    this.#busyUs += busyUs;
    this.#coveredUs += coveredUs;
    if (this.usesOneCore) {
      this.#overrunUs = Math.max(0, this.#overrunUs + busyUs - HEAVY_SHARE * coveredUs);
      if (this.#overrunUs <= MAX_OVERRUN_US) return;
      this.#windowUs = this.#coveredUs < WINDOW_US ? Math.min(2 * this.#windowUs, MAX_WINDOW_US) : WINDOW_US;
      this.usesOneCore = false;
    } else {
      if (this.#coveredUs < this.#windowUs) return;
      this.usesOneCore = this.#busyUs < LIGHT_SHARE * this.#coveredUs;
    }
    this.#busyUs = this.#coveredUs = this.#overrunUs = 0;
  }
}
