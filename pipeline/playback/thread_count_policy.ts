// Chooses between one thread and all cores for work that can be split. Waking cores has a cost.

const WINDOW_US = 1_000_000;
/** Load thresholds, as shares of one core. The gap between them is hysteresis. */
const LIGHT_SHARE = 0.3;
const HEAVY_SHARE = 0.45;

/** Starts with all cores, so that a slow box does not fall behind while the load is measured. */
export class ThreadCountPolicy {
  #busyUs = 0;
  #coveredUs = 0;
  usesOneCore = false;

  constructor(private readonly cores: number) {}

  /** Records that `coveredUs` of the stream took `busyUs` of wall time to process. */
  observe(busyUs: number, coveredUs: number): void {
    this.#busyUs += busyUs;
    this.#coveredUs += coveredUs || 0;
    if (this.#coveredUs < WINDOW_US) return;
    const share = this.#busyUs / this.#coveredUs;
    this.usesOneCore = this.usesOneCore ? share < HEAVY_SHARE : share * this.cores < LIGHT_SHARE;
    this.#busyUs = this.#coveredUs = 0;
  }
}
