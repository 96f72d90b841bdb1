// Cuts PES packets into transport packets: ISO/IEC 13818-1, 2.4.3.2 to 2.4.3.5.
import { viewOf } from "../bytes.ts";
import { wrapTicks } from "../coded_frame.ts";
import { MAX_PAYLOAD_BYTES, PACKET_BYTES, SYNC_BYTE } from "../packets/packet.ts";

const RANDOM_ACCESS_INDICATOR = 0x40;
const PCR_FLAG = 0x10;
/** adaptation_field_length and the flags. */
const FLAGS_END = 2;
const PCR_BYTES = 6;

/** The packets of one PID. */
export class PacketWriter {
  #counter: number = 15;

  constructor(readonly pid: number) {}

  /** `pcrTicks` is NaN for no PCR. An empty `pes` gives one packet without a payload. */
  packetsOf(pes: Uint8Array, randomAccess: boolean, pcrTicks: number): Uint8Array {
    const hasPcr: boolean = !Number.isNaN(pcrTicks);
    const flags: number = (randomAccess ? RANDOM_ACCESS_INDICATOR : 0) | (hasPcr ? PCR_FLAG : 0);
    const firstFieldBytes: number = flags === 0 ? 0 : FLAGS_END + (hasPcr ? PCR_BYTES : 0);
    const bytes: Uint8Array = new Uint8Array(
      Math.ceil((firstFieldBytes + pes.length) / MAX_PAYLOAD_BYTES) * PACKET_BYTES,
    );
    for (let at: number = 0, taken: number = 0; at < bytes.length; at += PACKET_BYTES) {
      const size: number = Math.min(pes.length - taken, MAX_PAYLOAD_BYTES - (at === 0 ? firstFieldBytes : 0));
      const fieldBytes: number = MAX_PAYLOAD_BYTES - size;
      if (size > 0) this.#counter = this.#counter + 1 & 0x0f;
      bytes[at] = SYNC_BYTE;
      bytes[at + 1] = (at === 0 && size > 0 ? 0x40 : 0) | this.pid >> 8;
      bytes[at + 2] = this.pid;
      bytes[at + 3] = (fieldBytes > 0 ? 0x20 : 0) | (size > 0 ? 0x10 : 0) | this.#counter;
      if (fieldBytes > 0) {
        bytes[at + 4] = fieldBytes - 1;
        bytes.fill(0xff, at + 4 + FLAGS_END, at + 4 + fieldBytes);
      }
      bytes.set(pes.subarray(taken, taken += size), at + 4 + fieldBytes);
    }
    if (flags !== 0) bytes[5] = flags;
    if (hasPcr) {
      const base: number = wrapTicks(pcrTicks);
      viewOf(bytes).setUint32(6, Math.floor(base / 2));
      viewOf(bytes).setUint16(10, base % 2 << 15 | 0x7e00);
    }
    return bytes;
  }
}
