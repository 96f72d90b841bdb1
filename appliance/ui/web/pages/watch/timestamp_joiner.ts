// Takes the discontinuities out of a stream's timestamps. After a step back, mpegts.js would drop all further sound.
import { TICKS_PER_SECOND } from "../../../../../pipeline/transport/coded_frame.ts";

const MAX_BACK_TICKS = TICKS_PER_SECOND / 2;
/** Beyond the furthest track. Broadcasters may send them 3.5 s apart. */
const MAX_AHEAD_TICKS = 4 * TICKS_PER_SECOND;
const FRAME_TICKS = TICKS_PER_SECOND / 25;

/** For tracks 0 and 1. The second to jump is moved as far as the first was, which keeps them in sync. */
export class TimestampJoiner {
  readonly #offsetTicks = [0, 0];
  readonly #lastTicks = [-Infinity, -Infinity];

  /** What to add to the timestamps of a track's next frame. */
  offsetFor(track: number, dtsTicks: number): number {
    const offsets = this.#offsetTicks, last = this.#lastTicks;
    if (Number.isNaN(dtsTicks)) return offsets[track];
    const fits = (offset: number): boolean =>
      dtsTicks + offset >= last[track] - MAX_BACK_TICKS &&
      dtsTicks + offset <= Math.max(...last) + MAX_AHEAD_TICKS;
    const other = offsets[1 - track];
    if (last[track] === -Infinity) offsets[track] = other;
    else if (!fits(offsets[track])) {
      offsets[track] = fits(other) ? other : last[track] + FRAME_TICKS - dtsTicks;
    }
    last[track] = dtsTicks + offsets[track];
    return offsets[track];
  }
}
