import { viewOf } from "../bytes.ts";

export const PACKET_BYTES = 188;
export const MAX_PAYLOAD_BYTES = 184;
export const SYNC_BYTE = 0x47;
export const PID_COUNT = 0x2000;
export const NULL_PID = 0x1fff;

/** A parsed header that points into its input. One object is reused for every packet. */
export class Packet {
  bytes: Uint8Array = new Uint8Array(0);
  view: DataView = viewOf(this.bytes);
  /** Where the sync byte is in `bytes`. */
  start: number = 0;
  /** Equal to `end` when there is no payload. */
  payloadStart: number = 0;
  end: number = 0;
  pid: number = 0;
  /** payload_unit_start_indicator */
  unitStart: boolean = false;
  scrambled: boolean = false;
  continuityCounter: number = 0;
  /** The first byte of the adaptation field, or 0. */
  adaptationFlags: number = 0;
  /** How many packets of this PID are missing before this one, as far as a four-bit counter can tell. */
  lostPackets: number = 0;

  /** Returns false when the packet is marked as damaged or its header is impossible. */
  parse(bytes: Uint8Array, view: DataView, start: number): boolean {
    const header: number = view.getInt32(start);
    // Storing a reference costs a write barrier, even when it is the same one.
    if (bytes !== this.bytes) this.bytes = bytes;
    if (view !== this.view) this.view = view;
    this.start = start;
    this.end = start + PACKET_BYTES;
    this.pid = header >> 8 & NULL_PID;
    this.unitStart = (header & 0x40_0000) !== 0;
    this.scrambled = (header & 0x80) !== 0;
    this.continuityCounter = header & 0x0f;
    this.adaptationFlags = 0;
    this.lostPackets = 0;
    this.payloadStart = start + 4;
    if (header & 0x20) {
      const adaptationBytes: number = bytes[start + 4];
      if (adaptationBytes >= MAX_PAYLOAD_BYTES) return false;
      if (adaptationBytes > 0) this.adaptationFlags = bytes[start + 5];
      this.payloadStart += 1 + adaptationBytes;
    }
    if (!(header & 0x10)) this.payloadStart = this.end;
    return (header & 0x80_0000) === 0 && ((header & 0x30) !== 0 || this.pid === NULL_PID);
  }

  get hasPayload(): boolean {
    return this.payloadStart < this.end;
  }

  /** discontinuity_indicator */
  get discontinuity(): boolean {
    return (this.adaptationFlags & 0x80) !== 0;
  }

  get hasPcr(): boolean {
    return (this.adaptationFlags & 0x10) !== 0 && this.bytes[this.start + 4] >= 7;
  }

  /** The 90 kHz part of the PCR, when `hasPcr`. */
  get pcrTicks(): number {
    return this.view.getUint32(this.start + 6) * 2 + (this.bytes[this.start + 10] >> 7);
  }
}

/** Takes packets, which are valid only during the call. */
export interface PacketSink {
  onPacket(packet: Packet): void;
}
