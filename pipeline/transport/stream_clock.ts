import { TICKS_PER_SECOND } from "./coded_frame.ts";
import { type Packet, PID_COUNT } from "./packets/packet.ts";
import { dtsTicksAt, PES_FIXED_BYTES, startsMediaPes } from "./pes/pes_header.ts";

/** A longer step between timestamps is a jump, or a wrap, and counts for nothing. */
const MAX_STEP_TICKS = TICKS_PER_SECOND;
/** This many packets count as at least an eighth of a second, as they would at 100 Mbit/s. */
const BATCH_PACKETS = 8192;
const MIN_BATCH_TICKS = TICKS_PER_SECOND / 8;
/** A PES header as far as the end of its DTS. */
const TIMESTAMPS_END = PES_FIXED_BYTES + 10;

interface Timeline {
  lastTimestamp: number;
  elapsedTicks: number;
}

/**
 * How much stream has gone by, for bounding waits. It reads PCRs and DTSs, and counts bytes where those
 * stand still, so a wait ends at the same packet whether the input is live or a file.
 */
export class StreamClock {
  /** Never goes back. */
  nowTicks: number = 0;
  /** By PID, and by PID + `PID_COUNT` for PCRs. */
  readonly #timelines: Map<number, Timeline> = new Map();
  #furthestTicks: number = 0;
  #batchPackets: number = 0;
  #batchStartTicks: number = 0;

  push(packet: Packet): void {
    if (packet.hasPcr) this.#advance(PID_COUNT + packet.pid, packet.pcrTicks);
    if (startsMediaPes(packet) && packet.payloadStart + TIMESTAMPS_END <= packet.end) {
      this.#advance(packet.pid, dtsTicksAt(packet.bytes, packet.payloadStart));
    }
    if (++this.#batchPackets < BATCH_PACKETS) return;
    this.#batchPackets = 0;
    this.#batchStartTicks = this.nowTicks = Math.max(
      this.nowTicks,
      this.#batchStartTicks + MIN_BATCH_TICKS,
    );
  }

  #advance(key: number, timestamp: number): void {
    if (Number.isNaN(timestamp)) return;
    const timeline: Timeline | undefined = this.#timelines.get(key);
    if (timeline === undefined || Math.abs(timestamp - timeline.lastTimestamp) > MAX_STEP_TICKS) {
      this.#timelines.set(key, { lastTimestamp: timestamp, elapsedTicks: this.#furthestTicks });
      return;
    }
    timeline.elapsedTicks += timestamp - timeline.lastTimestamp;
    timeline.lastTimestamp = timestamp;
    if (timeline.elapsedTicks <= this.#furthestTicks) return;
    this.nowTicks += timeline.elapsedTicks - this.#furthestTicks;
    this.#furthestTicks = timeline.elapsedTicks;
  }
}
