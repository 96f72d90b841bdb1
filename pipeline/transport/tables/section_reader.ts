import { uint16At } from "../bytes.ts";
import type { Packet } from "../packets/packet.ts";
import type { TransportCounts } from "../transport_counts.ts";
import { crc32 } from "./crc32.ts";

export const MAX_SECTION_BYTES = 4096;
const LENGTH_PREFIX_BYTES = 3;
/** A long section's header and CRC. */
const LEAST_LONG_SECTION_BYTES = 12;
const STUFFING_BYTE = 0xff;

/** Whether the section has a version, a number and a CRC: its section_syntax_indicator. */
export function isLongSection(section: Uint8Array): boolean {
  return (section[1] & 0x80) !== 0;
}

/** Reassembles the sections of one PID, and checks the CRC of those that have one. */
export class SectionReader {
  readonly #section: Uint8Array = new Uint8Array(MAX_SECTION_BYTES);
  #heldBytes: number = 0;

  /** `onSection` gets bytes that are valid only during the call. */
  constructor(
    private readonly counts: TransportCounts,
    private readonly onSection: (section: Uint8Array) => void,
  ) {}

  push(packet: Packet): void {
    const { bytes, payloadStart, end } = packet;
    if (!packet.hasPayload) return;
    if (packet.lostPackets > 0 || packet.scrambled) this.reset();
    if (packet.scrambled) return;
    if (!packet.unitStart) {
      if (this.#heldBytes > 0) this.#collect(bytes, payloadStart, end);
      return;
    }
    let position: number = Math.min(end, payloadStart + 1 + bytes[payloadStart]);
    if (this.#heldBytes > 0) this.#collect(bytes, payloadStart + 1, position);
    this.reset();
    while (position < end && bytes[position] !== STUFFING_BYTE) {
      position = this.#collect(bytes, position, end);
    }
  }

  reset(): void {
    this.#heldBytes = 0;
  }

  /** Takes bytes up to the end of one section, and returns the position after them. */
  #collect(bytes: Uint8Array, start: number, end: number): number {
    let position: number = this.#fill(bytes, start, end, LENGTH_PREFIX_BYTES);
    if (this.#heldBytes < LENGTH_PREFIX_BYTES) return end;
    const sectionBytes: number = LENGTH_PREFIX_BYTES + (uint16At(this.#section, 1) & 0x0fff);
    if (sectionBytes > MAX_SECTION_BYTES) {
      this.counts.droppedSections++;
      this.reset();
      return end;
    }
    position = this.#fill(bytes, position, end, sectionBytes);
    if (this.#heldBytes < sectionBytes) return end;
    this.reset();
    const section: Uint8Array = this.#section.subarray(0, sectionBytes);
    if (isLongSection(section) && (sectionBytes < LEAST_LONG_SECTION_BYTES || crc32(section) !== 0)) {
      this.counts.crcErrors++;
    } else this.onSection(section);
    return position;
  }

  #fill(bytes: Uint8Array, start: number, end: number, wantedBytes: number): number {
    let position: number = start;
    while (position < end && this.#heldBytes < wantedBytes) {
      this.#section[this.#heldBytes++] = bytes[position++];
    }
    return position;
  }
}
