import {
  CODES,
  DATA_IDENTIFIER,
  NIBBLES,
  TELETEXT_UNITS,
  UNIT_BYTES,
} from "../../transport/teletext/teletext_packets.ts";

// Offsets in a unit.
const [ADDRESS, PAGE_UNITS, PAGE_TENS, LAST_CONTROL_BITS] = [4, 6, 7, 13];
const LAST_PAGE_ROW = 28;
/** It can name the alphabet of a whole magazine. */
const MAGAZINE_ROW = 29;
/** Rows and enhancements. libavcodec takes 64 units at a time. */
const MAX_PAGE_UNITS = 60;
/** A row that comes this many PES packets after its header is an addition, with a time of its own. */
const PAGE_SPREAD_PACKETS = 8;

/**
 * Picks one page out of a teletext service, so that the decoder is spared the hundreds of others. Whenever more of
 * it has come, it gives all of it so far, ended by a made-up header: a real one may be seconds away.
 */
export class TeletextPageFilter {
  /** From the header on. Empty while another page is being sent. */
  #units: Uint8Array[] = [];
  #magazineUnit: Uint8Array | null = null;
  #ptsTicks = NaN;
  #packetsSinceHeader = 0;

  /** `number` is the magazine, with 0 for 8, and then two hexadecimal digits. */
  constructor(private readonly number: number) {}

  take(payload: Uint8Array, ptsTicks: number): { bytes: Uint8Array; ptsTicks: number } | null {
    if (payload[0] >> 4 !== DATA_IDENTIFIER >> 4) return null;
    let grown: Uint8Array[] | null = null;
    this.#packetsSinceHeader++;
    for (let at = 1; at + UNIT_BYTES <= payload.length; at += 2 + payload[at + 1]) {
      if (!TELETEXT_UNITS.includes(payload[at]) || payload[at + 1] !== UNIT_BYTES - 2) continue;
      if (this.#takeUnit(payload, at, ptsTicks)) grown = this.#units;
    }
    if (!grown) return null;
    const isAddition = this.#packetsSinceHeader > PAGE_SPREAD_PACKETS;
    return { bytes: this.#pack(grown), ptsTicks: isAddition ? ptsTicks : this.#ptsTicks };
  }

  /** True if it is part of the page. */
  #takeUnit(payload: Uint8Array, at: number, ptsTicks: number): boolean {
    const nibble = (offset: number): number => NIBBLES[payload[at + offset]];
    const address = nibble(ADDRESS) | nibble(ADDRESS + 1) << 4;
    if (address < 0) return false;
    const [inMagazine, row] = [(address & 7) === this.number >> 8, address >> 3];
    if (row === 0) {
      const isSerial = nibble(LAST_CONTROL_BITS) >= 0 && (nibble(LAST_CONTROL_BITS) & 1) === 1;
      if (inMagazine || isSerial) this.#units = [];
      if (!inMagazine || (nibble(PAGE_UNITS) | nibble(PAGE_TENS) << 4) !== (this.number & 0xff)) return false;
      this.#ptsTicks = ptsTicks;
      this.#packetsSinceHeader = 0;
    } else {
      if (inMagazine && row === MAGAZINE_ROW) this.#magazineUnit = payload.slice(at, at + UNIT_BYTES);
      const { length } = this.#units;
      if (!inMagazine || row > LAST_PAGE_ROW || length === 0 || length === MAX_PAGE_UNITS) return false;
    }
    this.#units.push(payload.slice(at, at + UNIT_BYTES));
    return true;
  }

  /** libavcodec wants a payload that fills whole transport packets, which is one of 3, 7, 11… units. */
  #pack(page: readonly Uint8Array[]): Uint8Array {
    const ending = page[0].slice().fill(CODES[0xf], PAGE_UNITS, PAGE_TENS + 1);
    const units = [...page, ...this.#magazineUnit ? [this.#magazineUnit] : [], ending];
    const bytes = new Uint8Array(1 + (units.length | 3) * UNIT_BYTES).fill(0xff);
    bytes[0] = DATA_IDENTIFIER;
    for (let at = 1; at < bytes.length; at += UNIT_BYTES) bytes[at + 1] = UNIT_BYTES - 2;
    units.forEach((unit, index) => bytes.set(unit, 1 + index * UNIT_BYTES));
    return bytes;
  }
}
