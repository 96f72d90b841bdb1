import type { Packet } from "../packets/packet.ts";
import type { TransportCounts } from "../transport_counts.ts";
import { crc32 } from "./crc32.ts";
import {
  CRC_BYTES,
  isLongSection,
  LONG_HEADER_BYTES,
  sectionLengthOf,
  SHORT_HEADER_BYTES,
} from "./section.ts";

export const MAX_SECTION_BYTES = 4096;
const MIN_LONG_SECTION_BYTES = LONG_HEADER_BYTES + CRC_BYTES;
const STUFFING_BYTE = 0xff;

/** Reassembles the sections of one PID (ISO/IEC 13818-1, 2.4.4), and checks the CRC of those that have one. */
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
    // pointer_field counts the bytes that finish the section before. Only a damaged one points past the packet.
    const pointerField: number = bytes[payloadStart];
    let position: number = Math.min(end, payloadStart + 1 + pointerField);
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
    let position: number = this.#fill(bytes, start, end, SHORT_HEADER_BYTES);
    if (this.#heldBytes < SHORT_HEADER_BYTES) return end;
    const sectionBytes: number = SHORT_HEADER_BYTES + sectionLengthOf(this.#section);
    if (sectionBytes > MAX_SECTION_BYTES) {
      this.counts.droppedSections++;
      this.reset();
      return end;
    }
    position = this.#fill(bytes, position, end, sectionBytes);
    if (this.#heldBytes < sectionBytes) return end;
    this.reset();
    const section: Uint8Array = this.#section.subarray(0, sectionBytes);
    if (isLongSection(section) && (sectionBytes < MIN_LONG_SECTION_BYTES || crc32(section) !== 0)) {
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
