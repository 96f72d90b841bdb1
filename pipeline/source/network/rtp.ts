import { PACKET_BYTES, SYNC_BYTE } from "../../transport/packets/packet.ts";

const FIXED_HEADER_BYTES = 12;
const VERSION = 2;

/**
 * Moves an RTP packet's payload (RFC 3550, 5.1) to its start, and returns the payload's length. A bare datagram
 * is left alone.
 */
export function stripRtpHeader(datagram: Uint8Array): number {
  const flags = datagram[0];
  if (flags >> 6 !== VERSION) return datagram.length;
  let start = FIXED_HEADER_BYTES + 4 * (flags & 0x0f);
  if (flags & 0x10) start += 4 + 4 * (datagram[start + 2] << 8 | datagram[start + 3]);
  const end = datagram.length - (flags & 0x20 ? datagram[datagram.length - 1] : 0);
  // A sender of bare datagrams may cut them anywhere, so that their first byte can be anything.
  if (end <= start || datagram[start] !== SYNC_BYTE || (end - start) % PACKET_BYTES !== 0) {
    return datagram.length;
  }
  datagram.copyWithin(0, start, end);
  return end - start;
}
