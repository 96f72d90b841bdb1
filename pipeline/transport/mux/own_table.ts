// Writes sections: ISO/IEC 13818-1, 2.4.4.
import { viewOf } from "../bytes.ts";
import { MAX_PAYLOAD_BYTES, PACKET_BYTES, SYNC_BYTE } from "../packets/packet.ts";
import { crc32 } from "../tables/crc32.ts";
import type { Descriptor } from "../tables/descriptors.ts";

export const word = (value: number): number[] => [value >> 8, value & 0xff];

export function descriptorLoop(descriptors: readonly Descriptor[], flags: number = 0xf000): number[] {
  const bytes = descriptors.flatMap(({ tag, body }) => [tag, body.length, ...body]);
  return [...word(flags | bytes.length), ...bytes];
}

/** One table of one section, which gets a new version whenever its content changes. */
export class OwnTable {
  #content = "";
  #version = -1;
  #counter = 0;
  #packets = new Uint8Array(0);

  /** DVB's tables set the bit after section_syntax_indicator, which MPEG's leave clear. */
  constructor(private readonly tableId: number, private readonly isDvb: boolean = false) {}

  /** Returns whether it has changed. */
  set(pid: number, extension: number, body: number[]): boolean {
    const content = `${pid},${extension},${body}`;
    if (content === this.#content) return false;
    this.#content = content;
    this.#version = this.#version + 1 & 0x1f;
    const header = [
      this.tableId,
      ...word((this.isDvb ? 0xf000 : 0xb000) | body.length + 9),
      ...word(extension),
      0xc1 | this.#version << 1,
    ];
    // The pointer_field, then the section with room for its CRC.
    const payload = Uint8Array.from([0, ...header, 0, 0, ...body, 0, 0, 0, 0]);
    viewOf(payload).setUint32(payload.length - 4, crc32(payload.subarray(1, -4)));
    const count = Math.ceil(payload.length / MAX_PAYLOAD_BYTES);
    this.#packets = new Uint8Array(count * PACKET_BYTES).fill(0xff);
    for (let number = 0; number < count; number++) {
      const part = payload.subarray(number * MAX_PAYLOAD_BYTES, (number + 1) * MAX_PAYLOAD_BYTES);
      this.#packets.set(
        [SYNC_BYTE, ...word(number === 0 ? 0x4000 | pid : pid), 0, ...part],
        number * PACKET_BYTES,
      );
    }
    return true;
  }

  /** Valid until the next call. */
  nextPackets(): Uint8Array {
    for (let at = 3; at < this.#packets.length; at += PACKET_BYTES) {
      this.#packets[at] = 0x10 | this.#counter;
      this.#counter = this.#counter + 1 & 0x0f;
    }
    return this.#packets;
  }
}
