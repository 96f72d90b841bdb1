// Teletext packets (EN 300 706) in PES packets (EN 300 472), whose bytes have their bits in the order of sending.
import type { Packet } from "../packets/packet.ts";
import { PesAssembler } from "../pes/pes_assembler.ts";
import type { DeclaredStream } from "../tables/pmt.ts";

export const UNIT_BYTES = 46;
export const TELETEXT_UNITS: readonly number[] = [0x02, 0x03];
export const DATA_IDENTIFIER = 0x10;
/** The end of a unit: two bytes of address, and forty of data. */
export const LINE_BYTES = 42;

/** Hamming 8/4. */
// deno-fmt-ignore
export const CODES: readonly number[] = [
  0xa8, 0x40, 0x92, 0x7a, 0x26, 0xce, 0x1c, 0xf4, 0x0b, 0xe3, 0x31, 0xd9, 0x85, 0x6d, 0xbf, 0x57,
];
/** -1 where more than one bit is wrong. */
export const NIBBLES: Int8Array = Int8Array.from(
  { length: 256 },
  (_, byte) => CODES.findIndex((code) => ((code ^ byte) & (code ^ byte) - 1) === 0),
);

/** Stands for lost packets. It is a header whose page number cannot be read, after which no row can be placed. */
export const GAP_LINE: Uint8Array = new Uint8Array(LINE_BYTES).fill(CODES[0] ^ 3).fill(CODES[0], 0, 2);

/** Two Hamming bytes, the low one first. Negative if either is damaged. */
export function byteAt(bytes: Uint8Array, at: number): number {
  return NIBBLES[bytes[at]] | NIBBLES[bytes[at + 1]] << 4;
}

/** Page numbers are hexadecimal, from 0x100 to 0x8ff. A viewer can ask for those that have no letters. */
export function isViewerPage(number: number): boolean {
  return number >= 0x100 && number <= 0x899 && (number & 0xf) <= 9 && (number >> 4 & 0xf) <= 9;
}

/** A service may have further teletext streams that carry only subtitles. */
export function pagesStreamOf(streams: readonly DeclaredStream[]): DeclaredStream | undefined {
  const all = streams.filter(({ kind }) => kind === "teletext");
  return all.find(({ initialPage }) => initialPage !== undefined) ?? all[0];
}

/** Turns the transport packets of one PID into teletext packets, which are called lines here to tell them apart. */
export class LineReader {
  readonly #pes = new PesAssembler((payload) => this.#take(payload));

  /** The line begins at `at`, and is valid only during the call. */
  constructor(private readonly onLine: (bytes: Uint8Array, at: number) => void) {}

  push(packet: Packet): void {
    if (packet.lostPackets > 0) {
      this.#pes.flush();
      this.reset();
    }
    this.#pes.push(packet);
  }

  reset(): void {
    this.#pes.reset();
    this.onLine(GAP_LINE, 0);
  }

  #take(payload: Uint8Array): void {
    if (payload[0] >> 4 !== DATA_IDENTIFIER >> 4) return;
    for (let at = 1; at + UNIT_BYTES <= payload.length; at += 2 + payload[at + 1]) {
      const isLine = TELETEXT_UNITS.includes(payload[at]) && payload[at + 1] === UNIT_BYTES - 2;
      if (isLine) this.onLine(payload, at + UNIT_BYTES - LINE_BYTES);
    }
  }
}
