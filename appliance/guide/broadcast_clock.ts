import type { LocalOffset } from "../../pipeline/transport/guide/findings.ts";

/** Broadcasters' clocks are often a minute or two out. */
const TOLERANCE_MS = 5 * 60_000;
/** A box loses time, or is out by a zone. A broadcast that lags by more is a recording, or has no clock. */
const MAX_LAG_MS = 15 * 3_600_000;
const READING_LIFE_MS = 24 * 3_600_000;

/** Chooses between the box's clock and those of the multiplexes. */
export class BroadcastClock {
  /** The broadcast's time less `steadyMs`, which setting the box's clock does not upset. */
  #baseMs: number | null = null;
  /** When each multiplex that bears the box out last did so. */
  readonly #agreeing = new Map<string, number>();

  constructor(
    private readonly boxMs: () => number,
    private readonly steadyMs: () => number = () => performance.now(),
  ) {}

  hear(place: string, utcMs: number): void {
    const aheadMs = utcMs - this.boxMs();
    if (aheadMs < -MAX_LAG_MS) return;
    this.#agreeing.delete(place);
    for (const [other, atMs] of this.#agreeing) {
      if (this.steadyMs() - atMs > READING_LIFE_MS) this.#agreeing.delete(other);
    }
    if (Math.abs(aheadMs) <= TOLERANCE_MS) this.#agreeing.set(place, this.steadyMs());
    this.#baseMs = this.#agreeing.size ? null : utcMs - this.steadyMs();
  }

  nowMs(): number {
    const boxMs = this.boxMs();
    const broadcastMs = this.#baseMs === null ? boxMs : Math.round(this.#baseMs + this.steadyMs());
    return Math.abs(broadcastMs - boxMs) > TOLERANCE_MS ? broadcastMs : boxMs;
  }
}

/** Such as "+01:00". */
export function offsetZoneAt({ minutes, changeMs, nextMinutes }: LocalOffset, atMs: number): string {
  const offset = atMs < changeMs ? minutes : nextMinutes;
  return `${offset < 0 ? "-" : "+"}${new Date(Math.abs(offset) * 60_000).toISOString().slice(11, 16)}`;
}
