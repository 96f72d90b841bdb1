/** A card's delay is read with some jitter; each reading moves the clock by this share of its error. */
const SMOOTHING = 1 / 4;
/** A larger error is not jitter, and is corrected at once. */
const SNAP_US = 30_000;

/**
 * The stream time, as a function of the system's monotonic time. It runs by itself, and the sound
 * card corrects it whenever there is sound. So pictures go on when the sound, or the card, goes away.
 */
export class Clock {
  /**
   * `values` may be shared between threads. The main thread calls `set` with the pause barrier held, and the display
   * calls it only on a clock that is not set. The audio thread calls `follow` and `nudge` while others read.
   */
  constructor(private readonly values: { offsetUs: number; speed: number }) {}

  get speed(): number {
    return this.values.speed;
  }

  get isSet(): boolean {
    return !Number.isNaN(this.values.offsetUs);
  }

  /** NaN until the clock is set. */
  timeAtUs(systemUs: number): number {
    return this.values.offsetUs + systemUs * this.values.speed;
  }

  set(timeUs: number, atSystemUs: number, speed: number): void {
    this.values.speed = speed;
    this.values.offsetUs = timeUs - atSystemUs * speed;
  }

  nudge(byUs: number): void {
    this.values.offsetUs += byUs;
  }

  /** `heardUs` is the time of the sound that leaves the speakers at `atSystemUs`. */
  follow(heardUs: number, atSystemUs: number): void {
    const errorUs = heardUs - this.timeAtUs(atSystemUs);
    this.values.offsetUs += Math.abs(errorUs) > SNAP_US ? errorUs : errorUs * SMOOTHING;
  }
}
