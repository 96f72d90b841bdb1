// The RTP header (RFC 3550, 5.1).
import { uint16At, uint32At } from "../bytes.ts";

const FIXED_HEADER_BYTES = 12;
export const RTP_VERSION = 2;

export interface RtpPacket {
  payloadType: number;
  marker: boolean;
  sequence: number;
  timestamp: number;
  ssrc: number;
  /** A view of the datagram. It is empty when a SAT>IP server has nothing to send. */
  payload: Uint8Array;
  /** Set by the reorder buffer: packets were lost just before this one, or the sender has restarted. */
  afterLoss: boolean;
}

/** Null if it is not RTP. */
export function parseRtp(datagram: Uint8Array): RtpPacket | null {
  const flags = datagram[0];
  if (flags >> 6 !== RTP_VERSION) return null;
  const hasPadding = flags & 0x20, hasExtension = flags & 0x10, csrcCount = flags & 0x0f;
  let start = FIXED_HEADER_BYTES + 4 * csrcCount;
  if (hasExtension) start += 4 + 4 * uint16At(datagram, start + 2);
  const end = datagram.length - (hasPadding ? datagram[datagram.length - 1] : 0);
  if (end < start) return null;
  return {
    payloadType: datagram[1] & 0x7f,
    marker: datagram[1] >= 0x80,
    sequence: uint16At(datagram, 2),
    timestamp: uint32At(datagram, 4),
    ssrc: uint32At(datagram, 8),
    payload: datagram.subarray(start, end),
    afterLoss: false,
  };
}
