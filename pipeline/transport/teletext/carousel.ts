// Keeps the latest lines of every page of a teletext service, undecoded.
import { byteAt, isViewerPage, LINE_BYTES, NIBBLES } from "./teletext_packets.ts";

/** A large service has some 2,000 subpages of 1 kB. Past either limit, the one sent longest ago is dropped. */
export const MAX_SUBPAGES = 4096;
export const MAX_CAROUSEL_BYTES = 3 * 2 ** 20;

// Offsets in a header.
export const PAGE_AT = 2;
const [SUBCODE_LOW_AT, SUBCODE_HIGH_AT, CONTROL_AT] = [4, 6, 8];
// C4 is in the subcode's low byte, C5 and C6 are in its high byte, and C7 to C14 follow.
const ERASE = 0x80;
const NEWSFLASH_OR_SUBTITLE = 0xc0;
const [SUPPRESS_HEADER, OUT_OF_SEQUENCE, INHIBIT_DISPLAY, SERIAL] = [0x01, 0x04, 0x08, 0x10];
/** A header with this number only ends the page before it. */
export const FILLER_PAGE = 0xff;
/** Higher subcodes are times of day, or mean nothing. */
const LAST_SUBPAGE = 0x79;

const LAST_TEXT_ROW = 25;
const MAGAZINE_ROW = 29;
/** Rows 26 to 28 come up to sixteen times each, told apart by a designation code. */
const DESIGNATIONS = 16;
const SLOTS = LAST_TEXT_ROW + 1 + 3 * DESIGNATIONS;

export interface Subpage {
  number: number;
  /** Hexadecimal like the number. 0 for a page that has no subpages. */
  subpage: number;
  /** A subtitle or a newsflash, of which only the boxes show. */
  isBoxed: boolean;
  /** The header, and then the other lines in order. */
  lines: Uint8Array;
}

export function rowOf(bytes: Uint8Array, at: number): number {
  return byteAt(bytes, at) >> 3;
}

/** Negative if the designation code is damaged. */
function slotOf(bytes: Uint8Array, at: number): number {
  const row = rowOf(bytes, at);
  if (row <= LAST_TEXT_ROW) return row;
  const designation = NIBBLES[bytes[at + 2]];
  return designation < 0 ? -1 : LAST_TEXT_ROW + 1 + (row - LAST_TEXT_ROW - 1) * DESIGNATIONS + designation;
}

function hasOddParity(bytes: Uint8Array, at: number): boolean {
  for (let index = at + 2; index < at + LINE_BYTES; index++) {
    if (!(0x6996 >> ((bytes[index] ^ bytes[index] >> 4) & 0xf) & 1)) return false;
  }
  return true;
}

function copyLine(from: Uint8Array, at: number, to: Uint8Array, toAt: number): void {
  for (let index = 0; index < LINE_BYTES; index++) to[toAt + index] = from[at + index];
}

/** The page that one magazine is sending. */
class Transmission {
  /** 0 between pages. */
  number = 0;
  subpage = 0;
  erases = false;
  isBoxed = false;
  hasNewLines = false;
  readonly #slots = new Uint8Array(SLOTS * LINE_BYTES);
  readonly #filled = new Uint8Array(SLOTS);

  clear(): void {
    this.#filled.fill(0);
  }

  add(bytes: Uint8Array, at: number): void {
    const slot = slotOf(bytes, at);
    if (slot < 0) return;
    copyLine(bytes, at, this.#slots, slot * LINE_BYTES);
    this.#filled[slot] = 1;
    this.hasNewLines = true;
  }

  /** Unless the page is erased, earlier rows stay where no new one has come, or a damaged one. */
  linesOver(earlier: Uint8Array | undefined): Uint8Array {
    for (let at = LINE_BYTES; earlier && !this.erases && at < earlier.length; at += LINE_BYTES) {
      const slot = slotOf(earlier, at);
      const isWorse = this.#filled[slot] && slot <= LAST_TEXT_ROW && isViewerPage(this.number) &&
        !hasOddParity(this.#slots, slot * LINE_BYTES) && hasOddParity(earlier, at);
      if (!this.#filled[slot] || isWorse) this.add(earlier, at);
    }
    const length = this.#filled.reduce((sum, filled) => sum + filled) * LINE_BYTES;
    // Most pages come round unchanged, and then make no garbage.
    const lines = earlier?.length === length ? earlier : new Uint8Array(length);
    for (let slot = 0, at = 0; slot < SLOTS; slot++) {
      if (!this.#filled[slot]) continue;
      copyLine(this.#slots, slot * LINE_BYTES, lines, at);
      at += LINE_BYTES;
    }
    this.hasNewLines = false;
    return lines;
  }
}

export class Carousel {
  /** By number, then by subpage. In each, the one sent last is last. */
  readonly #pages = new Map<number, Map<number, Subpage>>();
  readonly #transmissions = Array.from({ length: 8 }, () => new Transmission());
  /** Row 29, by magazine and designation code. */
  readonly #magazineLines = new Map<number, Uint8Array>();
  /** The latest that is fit to show, with the broadcaster's name and clock. */
  header: Subpage | null = null;
  subpageCount = 0;
  sizeBytes = 0;

  /** `onPage` is called for each transmission, when it has ended. A later one may overwrite its lines. */
  constructor(private readonly onPage: (page: Subpage) => void = () => {}) {}

  /** In order, with those that only decoders use. */
  get numbers(): number[] {
    return [...this.#pages.keys()].sort((a, b) => a - b);
  }

  /** The one sent last is last. */
  subpagesOf(number: number): Subpage[] {
    return [...this.#pages.get(number)?.values() ?? []];
  }

  /** They can name the alphabet and the colours of the page's whole magazine. */
  magazineLinesOf(number: number): Uint8Array[] {
    return [...this.#magazineLines].flatMap(([key, line]) => key >> 4 === (number >> 8 & 7) ? [line] : []);
  }

  push(bytes: Uint8Array, at: number): void {
    const address = byteAt(bytes, at);
    if (address < 0) return;
    const [magazine, row] = [address & 7, address >> 3];
    const transmission = this.#transmissions[magazine];
    if (row === 0) this.#takeHeader(magazine, bytes, at);
    else if (row < MAGAZINE_ROW && transmission.number) transmission.add(bytes, at);
    else if (row === MAGAZINE_ROW && NIBBLES[bytes[at + 2]] >= 0) {
      this.#magazineLines.set(magazine << 4 | NIBBLES[bytes[at + 2]], bytes.slice(at, at + LINE_BYTES));
    }
  }

  /** Stores the subtitles that are being sent as far as they have come: the header that ends one may be seconds away. */
  storeBoxedPages(): void {
    for (const transmission of this.#transmissions) if (transmission.isBoxed) this.#store(transmission);
  }

  #takeHeader(magazine: number, bytes: Uint8Array, at: number): void {
    const page = byteAt(bytes, at + PAGE_AT);
    const [low, high] = [byteAt(bytes, at + SUBCODE_LOW_AT), byteAt(bytes, at + SUBCODE_HIGH_AT)];
    const control = byteAt(bytes, at + CONTROL_AT);
    const transmission = this.#transmissions[magazine];
    for (const other of this.#transmissions) {
      const ends = other === transmission || (control >= 0 && (control & SERIAL) !== 0);
      if (ends && page >= 0) this.#store(other);
      if (ends || page < 0) other.number = 0;
    }
    if (page === FILLER_PAGE || (page | low | high | control) < 0) return;
    const number = (magazine || 8) << 8 | page;
    const subcode = (high << 8 | low) & 0x3f7f;
    transmission.number = number;
    transmission.subpage = !isViewerPage(number) ? subcode & 0xf : subcode <= LAST_SUBPAGE ? subcode : 0;
    transmission.erases = (low & ERASE) !== 0;
    transmission.isBoxed = (high & NEWSFLASH_OR_SUBTITLE) !== 0;
    transmission.clear();
    transmission.add(bytes, at);
    const isHidden = transmission.isBoxed || control & (SUPPRESS_HEADER | OUT_OF_SEQUENCE | INHIBIT_DISPLAY);
    if (isHidden || !isViewerPage(number)) return;
    this.header = { number, subpage: 0, isBoxed: false, lines: bytes.slice(at, at + LINE_BYTES) };
  }

  #store(transmission: Transmission): void {
    const { number, subpage, isBoxed } = transmission;
    if (!number || !transmission.hasNewLines) return;
    const subpages = this.#pages.get(number) ?? new Map<number, Subpage>();
    const page = { number, subpage, isBoxed, lines: transmission.linesOver(subpages.get(subpage)?.lines) };
    for (const other of subpages.values()) {
      // A page has either subpages or none.
      const isOutdated = isViewerPage(number) && (subpage === 0) !== (other.subpage === 0);
      if (isOutdated || other.subpage === subpage) this.#drop(other);
    }
    this.#pages.delete(number);
    this.#pages.set(number, subpages.set(subpage, page));
    this.subpageCount++;
    this.sizeBytes += page.lines.length;
    while (this.subpageCount > MAX_SUBPAGES || this.sizeBytes > MAX_CAROUSEL_BYTES) {
      const [[oldest]] = [...this.#pages.values().take(1)].map((each) => each.values());
      this.#drop(oldest);
    }
    this.onPage(page);
  }

  #drop({ number, subpage, lines }: Subpage): void {
    const subpages = this.#pages.get(number)!;
    subpages.delete(subpage);
    if (subpages.size === 0) this.#pages.delete(number);
    this.subpageCount--;
    this.sizeBytes -= lines.length;
  }
}
