/** A card's delay is read with some jitter; each reading moves the clock by this share of its error. */
const SMOOTHING = 1 / 4;
/** A larger error is no jitter. */
const SNAP_US = 30_000;

/**
 * The time in the programme, as a function of the system's monotonic time. It runs by itself, and the sound
 * card corrects it whenever there is sound. So pictures go on when the sound, or the card, goes away.
 */
export class Clock {
  /** `cells` may be shared between threads. Only `follow` and `nudge` may be called while others read. */
  constructor(private readonly cells: { clockOffsetUs: number; clockSpeed: number }) {}

  get speed(): number {
    return this.cells.clockSpeed;
  }

  /** NaN until the clock is set. */
  timeAtUs(systemUs: number): number {
    return this.cells.clockOffsetUs + systemUs * this.cells.clockSpeed;
  }

  set(timeUs: number, atSystemUs: number, speed: number): void {
    this.cells.clockSpeed = speed;
    this.cells.clockOffsetUs = timeUs - atSystemUs * speed;
  }

  nudge(byUs: number): void {
    this.cells.clockOffsetUs += byUs;
  }

  /** `heardUs` is the time of the sound that leaves the speakers at `atSystemUs`. */
  follow(heardUs: number, atSystemUs: number): void {
    const errorUs = heardUs - this.timeAtUs(atSystemUs);
    this.cells.clockOffsetUs += Math.abs(errorUs) > SNAP_US ? errorUs : errorUs * SMOOTHING;
  }
}
