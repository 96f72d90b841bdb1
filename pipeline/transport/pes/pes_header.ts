import type { Packet } from "../packets/packet.ts";

/** From the start code to PES_header_data_length. */
export const PES_FIXED_BYTES = 9;
export const PRIVATE_STREAM_1 = 0xbd;
export const PADDING_STREAM = 0xbe;
/** Blu-ray and camcorder streams carry AC-3 under this one. */
const EXTENDED_STREAM = 0xfd;

export function isVideoStreamId(streamId: number): boolean {
  return streamId >> 4 === 0xe;
}

export function isAudioStreamId(streamId: number): boolean {
  return streamId >> 5 === 0b110 || streamId === PRIVATE_STREAM_1 || streamId === EXTENDED_STREAM;
}

/** The stream id of the PES packet at `start`, or -1 when there is no start code. */
export function streamIdAt(bytes: Uint8Array, start: number): number {
  return bytes[start] === 0 && bytes[start + 1] === 0 && bytes[start + 2] === 1 ? bytes[start + 3] : -1;
}

/** Whether the packet is clear and starts a PES packet with pictures, sound or private data. */
export function startsMediaPes({ unitStart, scrambled, bytes, payloadStart, end }: Packet): boolean {
  if (!unitStart || scrambled || payloadStart + 4 > end) return false;
  const streamId: number = streamIdAt(bytes, payloadStart);
  return isVideoStreamId(streamId) || isAudioStreamId(streamId);
}

/** The PTS in the whole header at `start`, or NaN. */
export function ptsTicksAt(bytes: Uint8Array, start: number): number {
  const hasPts: boolean = (bytes[start + 7] & 0x80) !== 0 && bytes[start + 8] >= 5;
  return hasPts ? timestampAt(bytes, start + 9) : NaN;
}

/** The DTS in the whole header at `start`, else its PTS, else NaN. */
export function dtsTicksAt(bytes: Uint8Array, start: number): number {
  const hasDts: boolean = bytes[start + 7] >> 6 === 3 && bytes[start + 8] >= 10;
  return hasDts ? timestampAt(bytes, start + 14) : ptsTicksAt(bytes, start);
}

function timestampAt(bytes: Uint8Array, at: number): number {
  const low30Bits: number = bytes[at + 1] << 22 | bytes[at + 2] >> 1 << 15 | bytes[at + 3] << 7 |
    bytes[at + 4] >> 1;
  return (bytes[at] >> 1 & 7) * 2 ** 30 + low30Bits;
}
