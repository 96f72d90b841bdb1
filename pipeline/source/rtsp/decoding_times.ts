// RTP has no DTS, so one is made up: the PTSs in rising order, a few frames behind.
import { TICKS_PER_SECOND } from "../../transport/coded_frame.ts";

/** Enough for a pyramid of 15 B-frames. More than a stream needs is valid too, and delays nothing. */
const REORDER_FRAMES = 4;
const MAX_REORDER_FRAMES = 16;
/** For cameras with few pictures a second. */
const MAX_LEAD_TICKS = TICKS_PER_SECOND;

/** Gives DTSs that rise, and are never after their PTS. */
export class DecodingTimes<Item> {
  /** PTSs that have not yet served as a DTS, in rising order. */
  #unused: number[] = [];
  /** It waits for the second, which shows the frame rate. */
  #first: { item: Item; ptsTicks: number } | null = null;
  #lastDtsTicks = -Infinity;
  #count = 0;

  constructor(private readonly onTimed: (item: Item, ptsTicks: number, dtsTicks: number) => void) {}

  /** Takes frames in decoding order. */
  push(item: Item, ptsTicks: number): void {
    if (++this.#count === 1) return void (this.#first = { item, ptsTicks });
    if (this.#first) {
      const first = this.#first;
      this.#first = null;
      const stepTicks = Math.abs(ptsTicks - first.ptsTicks) || 1;
      const earliestTicks = Math.min(ptsTicks, first.ptsTicks);
      for (let back = REORDER_FRAMES; back > 0; back--) this.#unused.push(earliestTicks - back * stepTicks);
      this.#time(first.item, first.ptsTicks);
    }
    this.#time(item, ptsTicks);
  }

  #time(item: Item, ptsTicks: number): void {
    const isTooEarly = ptsTicks <= this.#lastDtsTicks;
    // At the start, such a picture refers to others from before it, and cannot be decoded.
    if (isTooEarly && this.#count <= MAX_REORDER_FRAMES) return;
    const unused = this.#unused;
    unused.splice(unused.findLastIndex((ticks) => ticks <= ptsTicks) + 1, 0, ptsTicks);
    // The stream reorders more than was thought, so from now on the DTSs stay one more frame behind.
    const next = isTooEarly && unused.length <= MAX_REORDER_FRAMES ? ptsTicks : unused.shift()!;
    this.#lastDtsTicks = Math.min(
      ptsTicks,
      Math.max(next, ptsTicks - MAX_LEAD_TICKS, this.#lastDtsTicks + 1),
    );
    this.onTimed(item, ptsTicks, this.#lastDtsTicks);
  }
}
