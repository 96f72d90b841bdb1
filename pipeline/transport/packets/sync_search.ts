import {
  continuityCounterAt,
  hasLegalControlAt,
  NULL_PID,
  PACKET_BYTES,
  pidAt,
  SYNC_BYTE,
} from "./packet.ts";

/** Plain, with a timestamp in front (M2TS), and with Reed-Solomon parity behind. */
const PACKET_SIZES: readonly number[] = [188, 192, 204];
const MAX_PACKET_BYTES = 204;
/** Random bytes pass for five packets in a row once in about 10^11 places. */
export const CONFIRMING_PACKETS = 5;
/** How far `findAlignment` looks ahead. */
export const SEARCH_WINDOW_BYTES = (CONFIRMING_PACKETS + 1) * MAX_PACKET_BYTES;

/** Where packets start, and how far apart they are. */
export interface Alignment {
  offset: number;
  packetBytes: number;
}

/**
 * Tests the sync byte at `offset`. A PID, a timestamp or a payload can put 0x47 at the same place in
 * every packet, so a run is compared with its rivals within one packet, and the most credible wins.
 * `minPackets` is how short a run may be when `end` cuts it off.
 */
export function findAlignment(
  bytes: Uint8Array,
  offset: number,
  end: number,
  minPackets: number,
): Alignment | null {
  let best: Alignment | null = null;
  let bestScore: number = 0;
  for (let rival: number = offset; rival < Math.min(end, offset + PACKET_BYTES); rival++) {
    if (bytes[rival] !== SYNC_BYTE) continue;
    for (const packetBytes of PACKET_SIZES) {
      const score: number = scoreRun(bytes, rival, end, packetBytes, minPackets);
      if (score <= bestScore) continue;
      best = { offset: rival, packetBytes };
      bestScore = score;
    }
    if (best === null) return null;
  }
  return best;
}

/** 0 for no run; otherwise a point for each legal header, and two for each counter that follows on. */
function scoreRun(bytes: Uint8Array, start: number, end: number, step: number, minPackets: number): number {
  const packets: number = Math.min(CONFIRMING_PACKETS, Math.floor((end - start - PACKET_BYTES) / step) + 1);
  if (packets < minPackets) return 0;
  let legalHeaders: number = 0;
  let followers: number = 0;
  for (let at: number = start; at < start + packets * step; at += step) {
    if (bytes[at] !== SYNC_BYTE) return 0;
    if (hasLegalControlAt(bytes, at)) legalHeaders++;
    if (followsOn(bytes, start, at, step)) followers++;
  }
  return legalHeaders * 2 > packets ? legalHeaders + 2 * followers : 0;
}

function followsOn(bytes: Uint8Array, start: number, at: number, step: number): boolean {
  const pid: number = pidAt(bytes, at);
  for (let earlier: number = at - step; earlier >= start; earlier -= step) {
    if (pidAt(bytes, earlier) !== pid) continue;
    return pid === NULL_PID ||
      (continuityCounterAt(bytes, at) - continuityCounterAt(bytes, earlier) & 0x0f) === 1;
  }
  return false;
}
