// Holds what has been downloaded, and lets a live stream out evenly, as a broadcast comes. Timeshift, the recorder's
// count of silences and the following of drift all expect that. Pure, with the time passed in.
import { PACKET_BYTES } from "../../transport/packets/packet.ts";
import { TICKS_PER_MS, ticksBetween } from "../network/stream_packets.ts";

/** A longer step of the clock is a gap or a discontinuity, which takes no time to play. */
const MAX_STEP_SECONDS = 1;
/** More than the error of two crystals, and less than the player can follow. */
const DRIFT = 200e-6;
/** What is held beyond the lead is steered back to within these, in target durations. */
const RESERVE_TARGETS = { min: 1, max: 4 };

/** The PCR's base in the packet at `at`, or NaN. 13818-1, 2.4.3.4. */
function pcrTicksAt(bytes: Uint8Array, at: number): number {
  const hasPcr = bytes[at + 3] & 0x20 && bytes[at + 4] >= 7 && bytes[at + 5] & 0x10;
  if (!hasPcr) return NaN;
  return bytes[at + 6] * 2 ** 25 +
    (bytes[at + 7] << 17 | bytes[at + 8] << 9 | bytes[at + 9] << 1 | bytes[at + 10] >> 7);
}

export class Pacer {
  readonly #queue: { bytes: Uint8Array; atSeconds: number }[] = [];
  #lastTicks = NaN;
  /** These three are times in the stream. The last is where a player that began at once and never paused would be. */
  #endSeconds = 0;
  #takenSeconds = 0;
  #playedSeconds = 0;
  #nowSeconds = NaN;
  queuedBytes = 0;
  targetSeconds = 0;

  /** The stream is let out `leadSeconds` before it plays. On demand that is infinite, and the reader sets the pace. */
  constructor(private readonly leadSeconds: number) {}

  get queuedSeconds(): number {
    return this.#endSeconds - this.#takenSeconds;
  }

  /** Whole packets. */
  push(packets: Uint8Array, nowSeconds: number): void {
    this.#advance(nowSeconds);
    let from = 0;
    const queueUpTo = (end: number): void => {
      if (end > from) this.#queue.push({ bytes: packets.subarray(from, end), atSeconds: this.#endSeconds });
      from = end;
    };
    for (let at = 0; at < packets.length; at += PACKET_BYTES) {
      const ticks = pcrTicksAt(packets, at);
      if (Number.isNaN(ticks)) continue;
      queueUpTo(at);
      const stepSeconds = ticksBetween(this.#lastTicks, ticks) / TICKS_PER_MS / 1000;
      if (stepSeconds > 0 && stepSeconds <= MAX_STEP_SECONDS) this.#endSeconds += stepSeconds;
      this.#lastTicks = ticks;
    }
    queueUpTo(packets.length);
    this.queuedBytes += packets.length;
  }

  /** What is due, up to about `maxBytes`. */
  take(nowSeconds: number, maxBytes: number): Uint8Array[] {
    this.#advance(nowSeconds);
    const dueSeconds = this.#playedSeconds + this.leadSeconds;
    let [count, bytes] = [0, 0];
    while (bytes < maxBytes && this.#queue[count]?.atSeconds <= dueSeconds) {
      this.#takenSeconds = this.#queue[count].atSeconds;
      bytes += this.#queue[count++].bytes.length;
    }
    this.queuedBytes -= bytes;
    return this.#queue.splice(0, count).map((piece) => piece.bytes);
  }

  /** How long playback can go on if nothing more comes. */
  bufferSeconds(nowSeconds: number): number {
    this.#advance(nowSeconds);
    return this.#endSeconds - this.#playedSeconds;
  }

  #advance(nowSeconds: number): void {
    const targets = (this.#endSeconds - this.#playedSeconds - this.leadSeconds) / this.targetSeconds;
    const speed = 1 + (targets > RESERVE_TARGETS.max ? DRIFT : targets < RESERVE_TARGETS.min ? -DRIFT : 0);
    const passedSeconds = speed * (nowSeconds - this.#nowSeconds) || 0;
    this.#playedSeconds = Math.min(this.#takenSeconds, this.#playedSeconds + passedSeconds);
    this.#nowSeconds = nowSeconds;
  }
}
