import type { LocalOffset } from "../../pipeline/transport/guide/findings.ts";

/** Broadcasters' clocks are often a minute or two out. */
const TOLERANCE_MS = 5 * 60_000;
/** A box's clock can be ahead by a time zone at most. A broadcast further behind is a recording, and is ignored. */
const MAX_LAG_MS = 15 * 3_600_000;
const READING_LIFE_MS = 24 * 3_600_000;

/** Chooses between the box's clock and those of the multiplexes. */
export class BroadcastClock {
  /** The broadcast's time less `monotonicMs`, which setting the box's clock does not upset. */
  #baseMs: number | null = null;
  /** When each multiplex last agreed with the box's clock. */
  readonly #agreeing = new Map<string, number>();

  constructor(
    private readonly boxMs: () => number,
    private readonly monotonicMs: () => number = () => performance.now(),
  ) {}

  /** Takes the time from a TDT, TOT or STT of the multiplex at `place`. */
  onTime(place: string, utcMs: number): void {
    const aheadMs = utcMs - this.boxMs();
    if (aheadMs < -MAX_LAG_MS) return;
    this.#agreeing.delete(place);
    for (const [other, atMs] of this.#agreeing) {
      if (this.monotonicMs() - atMs > READING_LIFE_MS) this.#agreeing.delete(other);
    }
    if (Math.abs(aheadMs) <= TOLERANCE_MS) this.#agreeing.set(place, this.monotonicMs());
    this.#baseMs = this.#agreeing.size ? null : utcMs - this.monotonicMs();
  }

  nowMs(): number {
    const boxMs = this.boxMs();
    const broadcastMs = this.#baseMs === null ? boxMs : Math.round(this.#baseMs + this.monotonicMs());
    return Math.abs(broadcastMs - boxMs) > TOLERANCE_MS ? broadcastMs : boxMs;
  }
}

/** Such as "+01:00". */
export function offsetZoneAt({ minutes, changeMs, nextMinutes }: LocalOffset, atMs: number): string {
  const offset = atMs < changeMs ? minutes : nextMinutes;
  return `${offset < 0 ? "-" : "+"}${new Date(Math.abs(offset) * 60_000).toISOString().slice(11, 16)}`;
}
