// Puts RTP packets back in the order in which they were sent.
import type { ReceptionCounts } from "./rtcp.ts";
import type { RtpPacket } from "./rtp_packet.ts";

/** A packet further ahead or behind than these is not of this run of numbers (RFC 3550, A.1). */
const MAX_AHEAD = 3000;
const MAX_BEHIND = 1024;
/** So many old numbers in a row, for as long as a packet is waited for, are a restart and not duplicates. */
const MIN_OLD_PACKETS_FOR_RESTART = 8;

export interface ReorderLimits {
  /** How long a missing packet is waited for. */
  maxDelayMs: number;
  /** How many packets may wait for it. */
  maxPackets: number;
}

const REORDER_LIMITS: ReorderLimits = { maxDelayMs: 100, maxPackets: 1024 };

interface Held {
  packet: RtpPacket;
  atMs: number;
}

/** From -32768 to 32767. */
const stepsBetween = (from: number, to: number): number => to - from << 16 >> 16;

const hold = (packet: RtpPacket, atMs: number): Held => ({
  packet: { ...packet, payload: new Uint8Array(packet.payload) },
  atMs,
});

/** A packet that is in order is delivered at once, and not copied. */
export class ReorderBuffer {
  /** By sequence number, in the order of arrival. */
  readonly #held = new Map<number, Held>();
  /** The latest packets, if none of them fitted. They may be the start of a new run. */
  #strays: Held[] = [];
  #ssrc: number | null = null;
  /** The sequence number that is due, counted on past each wrap. */
  #next = 0;
  #lostPackets = 0;
  #isAfterLoss = false;

  constructor(
    private readonly deliver: (packet: RtpPacket) => void,
    private readonly limits: ReorderLimits = REORDER_LIMITS,
  ) {}

  get counts(): ReceptionCounts {
    const highestSequence = Math.max(this.#next - 1, 0);
    return { ssrc: this.#ssrc ?? 0, highestSequence, lostPackets: this.#lostPackets };
  }

  /** When `expire` must be called, even if nothing more arrives. Infinity if nothing waits. */
  get deadlineMs(): number {
    return (this.#held.values().next().value?.atMs ?? Infinity) + this.limits.maxDelayMs;
  }

  push(packet: RtpPacket, nowMs: number): void {
    if (this.#ssrc === null) this.#next = packet.sequence;
    const ahead = stepsBetween(this.#next, packet.sequence);
    if (ahead !== 0 && (ahead < 0 || ahead > MAX_AHEAD || packet.ssrc !== this.#ssrc)) {
      return this.#pushStray(packet, nowMs);
    }
    if (this.#strays.length) this.#strays = [];
    if (ahead === 0) {
      this.#deliver(packet);
      this.#deliverHeld();
    } else if (!this.#held.has(packet.sequence)) {
      this.#held.set(packet.sequence, hold(packet, nowMs));
      if (this.#held.size > this.limits.maxPackets) this.#skipGap();
    }
  }

  /** Gives up what has been missing for too long. Push all that has arrived first. */
  expire(nowMs: number): void {
    while (this.#held.size && this.deadlineMs <= nowMs) this.#skipGap();
  }

  #deliver(packet: RtpPacket): void {
    packet.afterLoss = this.#isAfterLoss;
    this.#isAfterLoss = false;
    this.#ssrc = packet.ssrc;
    this.#next++;
    this.deliver(packet);
  }

  #deliverHeld(): void {
    for (let held; this.#held.size && (held = this.#held.get(this.#next & 0xffff));) {
      this.#held.delete(held.packet.sequence);
      this.#deliver(held.packet);
    }
  }

  #skipGap(): void {
    for (; !this.#held.has(this.#next & 0xffff); this.#next++) this.#lostPackets++;
    this.#isAfterLoss = true;
    this.#deliverHeld();
  }

  #isOfAnotherRun({ ssrc, sequence }: RtpPacket): boolean {
    const ahead = stepsBetween(this.#next, sequence);
    return ssrc !== this.#ssrc || ahead > MAX_AHEAD || ahead < -MAX_BEHIND;
  }

  #pushStray(packet: RtpPacket, nowMs: number): void {
    const last = this.#strays.at(-1)?.packet;
    this.#strays.push(hold(packet, nowMs));
    if (last?.ssrc === packet.ssrc && this.#isOfAnotherRun(last) && this.#isOfAnotherRun(packet)) {
      const steps = stepsBetween(last.sequence, packet.sequence);
      if (steps !== 0 && Math.abs(steps) < MAX_BEHIND) {
        const [first, second] = steps > 0 ? [last, packet] : [packet, last];
        this.#restart([first]);
        return this.push(second, nowMs);
      }
    }
    const { length } = this.#strays;
    const hasLasted = nowMs - this.#strays[0].atMs >= this.limits.maxDelayMs;
    // This also lets through the packets of a sender that does not count at all.
    if (length > this.limits.maxPackets || (length >= MIN_OLD_PACKETS_FOR_RESTART && hasLasted)) {
      this.#restart(this.#strays.map((stray) => stray.packet));
    }
  }

  #restart(packets: RtpPacket[]): void {
    this.expire(Infinity);
    this.#strays = [];
    this.#isAfterLoss = true;
    for (const packet of packets) {
      this.#next = packet.sequence;
      this.#deliver(packet);
    }
  }
}
