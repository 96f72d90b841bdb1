const FIRST_REST_US = 60_000_000;
/** Software may conceal damage that the hardware chokes on, so patience with a bad signal has an end. */
const MOST_DAMAGED_STALLS = 3;

export type Trouble =
  /** It cannot be opened, or will not take the stream. */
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
}

/** Decides when a route is given up, and for how long. A key names a route, a codec and a shape of picture. */
export class RouteLedger {
  readonly #entries = new Map<string, Entry>();

  #entry(key: string): Entry {
    if (!this.#entries.has(key)) {
      this.#entries.set(key, { everWorked: false, rests: 0, damagedStalls: 0, restsUntilUs: -Infinity });
    }
    return this.#entries.get(key)!;
  }

  allows(key: string, nowUs: number): boolean {
    return nowUs >= (this.#entries.get(key)?.restsUntilUs ?? -Infinity);
  }

  noteWorked(key: string): void {
    Object.assign(this.#entry(key), { everWorked: true, damagedStalls: 0 });
  }

  /** `hadWorked` is of the decoder that is in trouble. If the key is still allowed afterwards, open another. */
  noteTrouble(key: string, trouble: Trouble, hadWorked: boolean, nowUs: number): void {
    const entry = this.#entry(key);
    if (trouble === "damaged") {
      if (++entry.damagedStalls >= MOST_DAMAGED_STALLS) entry.restsUntilUs = nowUs + FIRST_REST_US;
    } else if (trouble === "unusable" || !entry.everWorked) entry.restsUntilUs = Infinity;
    else if (trouble === "refused" || !hadWorked) {
      entry.restsUntilUs = nowUs + FIRST_REST_US * 2 ** entry.rests++;
    }
  }
}
