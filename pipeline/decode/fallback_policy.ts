const FIRST_REST_US = 60_000_000;
const FIRST_OPEN_RETRY_US = 5_000_000;
const MAX_OPEN_RETRY_US = 300_000_000;
/** Software may conceal damage that the hardware chokes on, so retries on a damaged stream are limited. */
const MAX_DAMAGED_STALLS = 3;

export type Trouble =
  /** It cannot be opened, perhaps only because it is busy, short of memory or not ready yet. */
  | "unopened"
  /** It will not take the stream. */
  | "refused"
  /** It stopped giving pictures for a stream with nothing wrong. */
  | "stalled"
  /** It stopped giving pictures for a damaged stream. */
  | "damaged"
  /** Its frames cannot be brought to the screen. */
  | "unusable";

interface Entry {
  everWorked: boolean;
  rests: number;
  damagedStalls: number;
  restsUntilUs: number;
  openFailures: number;
  retryOpenAtUs: number;
}

/** Decides when a route is given up, and for how long. A key names a route, a codec and a shape of picture. */
export class FallbackPolicy {
  readonly #entries = new Map<string, Entry>();

  #entry(key: string): Entry {
    if (!this.#entries.has(key)) {
      this.#entries.set(key, {
        everWorked: false,
        rests: 0,
        damagedStalls: 0,
        restsUntilUs: -Infinity,
        openFailures: 0,
        retryOpenAtUs: -Infinity,
      });
    }
    return this.#entries.get(key)!;
  }

  allows(key: string, nowUs: number): boolean {
    const entry = this.#entries.get(key);
    return !entry || nowUs >= Math.max(entry.restsUntilUs, entry.retryOpenAtUs);
  }

  /** For when the box's devices have changed. */
  forgetOpenFailures(): void {
    for (const entry of this.#entries.values()) {
      Object.assign(entry, { openFailures: 0, retryOpenAtUs: -Infinity });
    }
  }

  noteWorked(key: string): void {
    Object.assign(this.#entry(key), { everWorked: true, damagedStalls: 0, openFailures: 0 });
  }

  /** `hadWorked` is of the decoder that is in trouble. If the key is still allowed afterwards, open another. */
  noteTrouble(key: string, trouble: Trouble, hadWorked: boolean, nowUs: number): void {
    const entry = this.#entry(key);
    if (trouble === "unopened") {
      entry.retryOpenAtUs = nowUs +
        Math.min(FIRST_OPEN_RETRY_US * 2 ** entry.openFailures++, MAX_OPEN_RETRY_US);
    } else if (trouble === "damaged") {
      if (++entry.damagedStalls >= MAX_DAMAGED_STALLS) entry.restsUntilUs = nowUs + FIRST_REST_US;
    } else if (trouble === "unusable" || !entry.everWorked) entry.restsUntilUs = Infinity;
    else if (trouble === "refused" || !hadWorked) {
      entry.restsUntilUs = nowUs + FIRST_REST_US * 2 ** entry.rests++;
    }
  }
}
