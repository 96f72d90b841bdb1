// RTCP (RFC 3550, 6): the sender's reports, and ours.
import { uint16At, uint32At, viewOf } from "../bytes.ts";
import { RTP_VERSION } from "./rtp_packet.ts";

export const RtcpType = { senderReport: 200, receiverReport: 201, description: 202, goodbye: 203 } as const;
const HEADER_BYTES = 4;
const SENDER_REPORT_BYTES = 28;
const CNAME_ITEM = 1;

export interface RtcpPacket {
  type: number;
  /** With the header. */
  bytes: Uint8Array;
}

/** The packets of a compound one. A length that is overstated, as by some minisatips, is clipped. */
export function rtcpPackets(datagram: Uint8Array): RtcpPacket[] {
  const packets: RtcpPacket[] = [];
  for (let at = 0; at + HEADER_BYTES <= datagram.length && datagram[at] >> 6 === RTP_VERSION;) {
    const end = at + HEADER_BYTES + 4 * uint16At(datagram, at + 2);
    packets.push({ type: datagram[at + 1], bytes: datagram.subarray(at, end) });
    at = end;
  }
  return packets;
}

/** One instant, on the sender's wall clock and on a track's RTP clock. */
export interface SenderReport {
  ntpSeconds: number;
  timestamp: number;
}

export function parseSenderReport({ type, bytes }: RtcpPacket): SenderReport | null {
  if (type !== RtcpType.senderReport || bytes.length < SENDER_REPORT_BYTES) return null;
  const ntpSeconds = uint32At(bytes, 8) + uint32At(bytes, 12) / 2 ** 32;
  // A sender without a wall clock says zero.
  return ntpSeconds === 0 ? null : { ntpSeconds, timestamp: uint32At(bytes, 16) };
}

/** What has been received from one sender. */
export interface ReceptionCounts {
  ssrc: number;
  /** With the number of wraps in its upper 16 bits. */
  highestSequence: number;
  lostPackets: number;
}

/** A receiver report, with the name that must go with it. Jitter and delay are not measured, and are zero. */
export function receiverReport(
  ownSsrc: number,
  counts: ReceptionCounts,
  before: ReceptionCounts,
): Uint8Array<ArrayBuffer> {
  const name = new TextEncoder().encode("yagi");
  const bytes = new Uint8Array(48);
  const view = viewOf(bytes);
  const expected = counts.highestSequence - before.highestSequence;
  const fractionLost = expected > 0 ? 256 * (counts.lostPackets - before.lostPackets) / expected : 0;
  bytes.set([RTP_VERSION << 6 | 1, RtcpType.receiverReport, 0, 7]);
  view.setUint32(4, ownSsrc);
  view.setUint32(8, counts.ssrc);
  view.setUint32(12, Math.min(fractionLost, 255) << 24 | Math.min(counts.lostPackets, 0x7fffff));
  view.setUint32(16, counts.highestSequence);
  bytes.set([RTP_VERSION << 6 | 1, RtcpType.description, 0, 3], 32);
  view.setUint32(36, ownSsrc);
  bytes.set([CNAME_ITEM, name.length, ...name], 40);
  return bytes;
}
