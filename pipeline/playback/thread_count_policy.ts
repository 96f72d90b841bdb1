// Whether work that can be spread over the cores needs to be. Waking them has a cost of its own.

const WINDOW_US = 1_000_000;
/** Shares of one core's time. Between the two, the choice stays as it is. */
const LIGHT_SHARE = 0.3;
const HEAVY_SHARE = 0.45;

/** Starts with all the cores, so that a slow box is never late for it. */
export class ThreadCountPolicy {
  #busyUs = 0;
  #coveredUs = 0;
  usesOneCore = false;

  constructor(private readonly cores: number) {}

  /** The work for `coveredUs` of the programme took `busyUs` by the clock. */
  observe(busyUs: number, coveredUs: number): void {
    this.#busyUs += busyUs;
    this.#coveredUs += coveredUs || 0;
    if (this.#coveredUs < WINDOW_US) return;
    const share = this.#busyUs / this.#coveredUs;
    this.usesOneCore = this.usesOneCore ? share < HEAVY_SHARE : share * this.cores < LIGHT_SHARE;
    this.#busyUs = this.#coveredUs = 0;
  }
}
