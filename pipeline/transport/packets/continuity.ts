import type { TransportCounts } from "../transport_counts.ts";
import { type Packet, PID_COUNT } from "./packet.ts";

const UNSEEN = -1;

/** Follows each PID's continuity_counter (ISO/IEC 13818-1, 2.4.3.3). A packet may be sent twice; a gap is loss. */
export class Continuity {
  readonly #counters: Int8Array = new Int8Array(PID_COUNT).fill(UNSEEN);
  readonly #fingerprints: Int32Array = new Int32Array(PID_COUNT);
  /** A discontinuity_indicator has announced that the counter may break. */
  readonly #excused: Uint8Array = new Uint8Array(PID_COUNT);

  constructor(private readonly counts: TransportCounts) {}

  /** Sets `packet.lostPackets`. Returns false for a duplicate, which must be left out. */
  check(packet: Packet): boolean {
    const pid: number = packet.pid;
    if (packet.discontinuity) this.#excused[pid] = 1;
    if (!packet.hasPayload) return true;
    const previous: number = this.#counters[pid];
    const fingerprint: number = fingerprintOf(packet);
    // Where two streams are joined the counter can repeat by chance, so the payload must repeat too.
    if (previous === packet.continuityCounter && fingerprint === this.#fingerprints[pid]) {
      this.counts.duplicatePackets++;
      return false;
    }
    if (previous !== UNSEEN) packet.lostPackets = packet.continuityCounter - previous - 1 & 0x0f;
    if (packet.lostPackets > 0 && !this.#excused[pid]) this.counts.continuityErrors++;
    this.#counters[pid] = packet.continuityCounter;
    this.#fingerprints[pid] = fingerprint;
    this.#excused[pid] = 0;
    return true;
  }

  reset(): void {
    this.#counters.fill(UNSEEN);
  }
}

/** A hash of the payload. Its first and last words suffice, except at a unit start: tables are mostly stuffing. */
function fingerprintOf({ view, payloadStart, end, unitStart }: Packet): number {
  let hash: number = mix(view.getInt32(end - 4), view.getInt32(Math.min(payloadStart, end - 8)));
  if (!unitStart) return hash;
  for (let at: number = payloadStart; at + 4 <= end; at += 4) hash = mix(hash, view.getInt32(at));
  return hash;
}

function mix(hash: number, word: number): number {
  return Math.imul(hash, 0x0100_0193) ^ word;
}
