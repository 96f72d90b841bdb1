// The transport packet and its adaptation field: ISO/IEC 13818-1, 2.4.3.2 to 2.4.3.5.
import { viewOf } from "../bytes.ts";
import { wrapTicks } from "../coded_frame.ts";

export const PACKET_BYTES = 188;
export const MAX_PAYLOAD_BYTES = 184;
export const SYNC_BYTE = 0x47;
export const PID_COUNT = 0x2000;
export const NULL_PID = 0x1fff;

// Masks in the header, read as one big-endian word.
const TRANSPORT_ERROR_INDICATOR = 0x80_0000;
const PAYLOAD_UNIT_START_INDICATOR = 0x40_0000;
const PID_SHIFT = 8;
const PID_MASK = 0x1fff;
/** The high bit of transport_scrambling_control, which DVB sets for either key. */
const SCRAMBLED = 0x80;
/** The reserved value 0 means damage. */
const ADAPTATION_FIELD_CONTROL = 0x30;
const HAS_ADAPTATION_FIELD = 0x20;
const HAS_PAYLOAD = 0x10;
const CONTINUITY_COUNTER = 0x0f;

// Offsets from the sync byte.
const PID_AT = 1;
const CONTROL_AND_COUNTER_AT = 3;
const HEADER_BYTES = 4;
const ADAPTATION_FIELD_LENGTH_AT = 4;
const ADAPTATION_FLAGS_AT = 5;
/** program_clock_reference_base has 33 bits: four bytes, and the top bit of the fifth. */
const PCR_BASE_AT = 6;
const PCR_BASE_LAST_BIT_AT = 10;

const DISCONTINUITY_INDICATOR = 0x80;
const PCR_FLAG = 0x10;
/** The flags and the six bytes of the PCR. */
const MIN_ADAPTATION_BYTES_WITH_PCR = 7;

/** The PID of the packet whose sync byte is at `start`. */
export function pidAt(bytes: Uint8Array, start: number): number {
  return (bytes[start + PID_AT] << 8 | bytes[start + PID_AT + 1]) & PID_MASK;
}

export function continuityCounterAt(bytes: Uint8Array, start: number): number {
  return bytes[start + CONTROL_AND_COUNTER_AT] & CONTINUITY_COUNTER;
}

/** Whether adaptation_field_control has a value that the standard allows. */
export function hasLegalControlAt(bytes: Uint8Array, start: number): boolean {
  return (bytes[start + CONTROL_AND_COUNTER_AT] & ADAPTATION_FIELD_CONTROL) !== 0;
}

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
  /** The adaptation field's byte of flags, or 0. */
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
    this.pid = header >> PID_SHIFT & PID_MASK;
    this.unitStart = (header & PAYLOAD_UNIT_START_INDICATOR) !== 0;
    this.scrambled = (header & SCRAMBLED) !== 0;
    this.continuityCounter = header & CONTINUITY_COUNTER;
    this.adaptationFlags = 0;
    this.lostPackets = 0;
    this.payloadStart = start + HEADER_BYTES;
    if (header & HAS_ADAPTATION_FIELD) {
      const adaptationBytes: number = bytes[start + ADAPTATION_FIELD_LENGTH_AT];
      if (adaptationBytes >= MAX_PAYLOAD_BYTES) return false;
      if (adaptationBytes > 0) this.adaptationFlags = bytes[start + ADAPTATION_FLAGS_AT];
      this.payloadStart += 1 + adaptationBytes;
    }
    if (!(header & HAS_PAYLOAD)) this.payloadStart = this.end;
    return (header & TRANSPORT_ERROR_INDICATOR) === 0 &&
      ((header & ADAPTATION_FIELD_CONTROL) !== 0 || this.pid === NULL_PID);
  }

  get hasPayload(): boolean {
    return this.payloadStart < this.end;
  }

  get discontinuity(): boolean {
    return (this.adaptationFlags & DISCONTINUITY_INDICATOR) !== 0;
  }

  get hasPcr(): boolean {
    return (this.adaptationFlags & PCR_FLAG) !== 0 &&
      this.bytes[this.start + ADAPTATION_FIELD_LENGTH_AT] >= MIN_ADAPTATION_BYTES_WITH_PCR;
  }

  /** program_clock_reference_base, which counts at 90 kHz. Valid when `hasPcr`. */
  get pcrTicks(): number {
    return this.view.getUint32(this.start + PCR_BASE_AT) * 2 +
      (this.bytes[this.start + PCR_BASE_LAST_BIT_AT] >> 7);
  }
}

/** Rewrites program_clock_reference_base in place, in a packet that `hasPcr`. */
export function setPcr({ bytes, view, start }: Packet, ticks: number): void {
  const base: number = wrapTicks(ticks);
  view.setUint32(start + PCR_BASE_AT, Math.floor(base / 2));
  bytes[start + PCR_BASE_LAST_BIT_AT] = bytes[start + PCR_BASE_LAST_BIT_AT] & 0x7f | base % 2 << 7;
}

/** Rewrites continuity_counter in place. */
export function setContinuityCounter({ bytes, start }: Packet, counter: number): void {
  const at: number = start + CONTROL_AND_COUNTER_AT;
  bytes[at] = bytes[at] & ~CONTINUITY_COUNTER | counter & CONTINUITY_COUNTER;
}

/** Takes packets, which are valid only during the call. */
export interface PacketSink {
  onPacket(packet: Packet): void;
}
