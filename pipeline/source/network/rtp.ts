import { PACKET_BYTES, SYNC_BYTE } from "../../transport/packets/packet.ts";

const FIXED_HEADER_BYTES = 12;
const VERSION = 2;

export interface RtpHistory {
  /** The last datagram had no RTP header. */
  wasBare: boolean;
}

/** The payload (RFC 3550, 5.1), or null if this is no RTP packet of whole transport packets. */
function payloadOf(datagram: Uint8Array): Uint8Array | null {
  const flags = datagram[0];
  if (flags >> 6 !== VERSION) return null;
  let start = FIXED_HEADER_BYTES + 4 * (flags & 0x0f);
  if (flags & 0x10) start += 4 + 4 * (datagram[start + 2] << 8 | datagram[start + 3]);
  const end = datagram.length - (flags & 0x20 ? datagram[datagram.length - 1] : 0);
  if (end <= start || datagram[start] !== SYNC_BYTE || (end - start) % PACKET_BYTES !== 0) return null;
  return datagram.subarray(start, end);
}

/**
 * Moves an RTP packet's payload to its start, and returns the payload's length. A bare datagram is left alone.
 * Its sender may cut it anywhere, so one can look like RTP by chance: `stream` remembers what came before.
 */
export function stripRtpHeader(datagram: Uint8Array, stream: RtpHistory = { wasBare: false }): number {
  const payload = payloadOf(datagram);
  const { wasBare } = stream;
  stream.wasBare = !payload;
  if (!payload || wasBare) return datagram.length;
  datagram.set(payload);
  return payload.length;
}
