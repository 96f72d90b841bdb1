// The little that reception must know of transport packets: where they begin, and their timestamps.
import { PACKET_BYTES, SYNC_BYTE } from "../../transport/packets/packet.ts";

export const TICKS_PER_MS = 90;
const PACKET_SIZES = [PACKET_BYTES, 192, 204];
const SYNCS_NEEDED = 4;
/** `findSync` needs up to this many bytes from a packet's start on. */
export const SYNC_SPAN_BYTES = (SYNCS_NEEDED - 1) * 204 + 1;
const TIMESTAMP_WRAP = 2 ** 33;

/** The first sync byte, at or after `from`, that others follow at a packet's distance. */
export function findSync(bytes: Uint8Array, from: number = 0): { at: number; packetBytes: number } | null {
  for (let at = bytes.indexOf(SYNC_BYTE, from); at >= 0; at = bytes.indexOf(SYNC_BYTE, at + 1)) {
    for (const packetBytes of PACKET_SIZES) {
      let syncs = 1;
      while (syncs < SYNCS_NEEDED && bytes[at + syncs * packetBytes] === SYNC_BYTE) syncs++;
      if (syncs === SYNCS_NEEDED) return { at, packetBytes };
    }
  }
  return null;
}

/** The DTS, or else the PTS, of a PES packet that begins in the transport packet at `at`; or NaN. 13818-1, 2.4.3.6. */
export function decodeTicksAt(bytes: Uint8Array, at: number): number {
  const isUnitStart = bytes[at + 1] & 0x40;
  const hasClearPayload = (bytes[at + 3] & 0xd0) === 0x10;
  if (!isUnitStart || !hasClearPayload) return NaN;
  const pes = at + 4 + (bytes[at + 3] & 0x20 ? 1 + bytes[at + 4] : 0);
  if (bytes[pes] !== 0 || bytes[pes + 1] !== 0 || bytes[pes + 2] !== 1) return NaN;
  const ptsDtsFlags = bytes[pes + 7] >> 6;
  const field = pes + (ptsDtsFlags === 3 ? 14 : 9);
  if (ptsDtsFlags < 2 || field + 5 > at + PACKET_BYTES) return NaN;
  const low30 = bytes[field + 1] << 22 | bytes[field + 2] >> 1 << 15 | bytes[field + 3] << 7 |
    bytes[field + 4] >> 1;
  return (bytes[field] >> 1 & 7) * 2 ** 30 + low30;
}

/** `later - earlier`, the short way round the 33-bit clock. */
export function ticksBetween(earlier: number, later: number): number {
  return (later - earlier + 1.5 * TIMESTAMP_WRAP) % TIMESTAMP_WRAP - TIMESTAMP_WRAP / 2;
}

export function concat(chunks: readonly Uint8Array[]): Uint8Array<ArrayBuffer> {
  const joined = new Uint8Array(chunks.reduce((sum, { length }) => sum + length, 0));
  let at = 0;
  for (const chunk of chunks) {
    joined.set(chunk, at);
    at += chunk.length;
  }
  return joined;
}
