/** More than the deepest reordering, and few enough for `DecoderWatch` to see frames within its first window. */
const MAX_PACKETS = 24;
/** Topping up to this keeps the decoder working evenly. Fed only when it has no frame, it works in bursts. */
const TARGET_PACKETS = 8;
/** With `MAX_PACKETS` inside and no frame for this long, send another: the decoder may have dropped them. */
const FRAME_TIMEOUT_US = 100_000;
/** After this long, what is inside is taken to be waiting for further packets. */
const IDLE_US = 500_000;

/**
 * Counts the packets inside a decoder that works in the background. V4L2 drivers take megabytes of input at once,
 * so their being full comes too late to pace the sender.
 */
export class DecoderBacklog {
  /** The PTS of each packet sent after the last one whose frame has come out. */
  readonly #pendingPts: number[] = [];
  #unanswered = 0;
  #lastActivityUs = -Infinity;

  /** Every packet has given a frame. */
  get isEmpty(): boolean {
    return this.#unanswered <= 0;
  }

  /** The lower of two estimates: dropped frames inflate the count, and altered timestamps inflate the PTS list. */
  get #packets(): number {
    return Math.min(this.#unanswered, this.#pendingPts.length);
  }

  get isLow(): boolean {
    return this.#packets < TARGET_PACKETS;
  }

  get isFull(): boolean {
    return this.#packets >= MAX_PACKETS;
  }

  mustWait(nowUs: number): boolean {
    return this.isFull && nowUs - this.#lastActivityUs < FRAME_TIMEOUT_US;
  }

  expectsFrame(nowUs: number): boolean {
    return !this.isEmpty && nowUs - this.#lastActivityUs < IDLE_US;
  }

  notePacket(pts: number, nowUs: number): void {
    this.#unanswered++;
    this.#lastActivityUs = nowUs;
    if (this.#pendingPts.push(Math.round(pts)) > 4 * MAX_PACKETS) this.#pendingPts.shift();
  }

  noteFrame(pts: number, nowUs: number): void {
    this.#unanswered--;
    this.#lastActivityUs = nowUs;
    this.#pendingPts.splice(0, this.#pendingPts.indexOf(pts) + 1);
  }

  clear(): void {
    this.#pendingPts.length = 0;
    this.#unanswered = 0;
  }
}
