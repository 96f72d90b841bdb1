import { copyBytes, viewOf } from "../transport/bytes.ts";
import { NULL_PID, PACKET_BYTES } from "../transport/packets/packet.ts";

/** A larger frame is passed on in parts. */
const CAPACITY_BYTES = 4096 * PACKET_BYTES;
/** From this length on, allocating a view for `memcpy` is faster than a loop. */
const LONG_RUN_BYTES = 3 * PACKET_BYTES;

/** A queue of packets, whose offsets count from the first that it ever held. */
export class HeldPackets {
  length = 0;
  #startOffset = 0;
  readonly #bytes = new Uint8Array(CAPACITY_BYTES);
  readonly #view = viewOf(this.#bytes);
  #borrowed: ArrayBufferLike | null = null;
  /** The latest packets, which still lie side by side in borrowed memory. */
  #run: DataView | null = null;
  #runStart = 0;
  #runEnd = 0;

  get isFull(): boolean {
    return this.length === CAPACITY_BYTES;
  }

  get endOffset(): number {
    return this.#startOffset + this.length;
  }

  /** Lets `add` put off copying packets that lie in `memory`, which must not change until the next call. */
  borrow(memory: ArrayBufferLike | null): void {
    this.#copyRun();
    this.#borrowed = memory;
  }

  add(view: DataView, start: number): void {
    const continuesRun = view === this.#run && start === this.#runEnd;
    if (!continuesRun) {
      this.#copyRun();
      this.#run = view;
      this.#runStart = start;
    }
    this.#runEnd = start + PACKET_BYTES;
    this.length += PACKET_BYTES;
    if (!continuesRun && view.buffer !== this.#borrowed) this.#copyRun();
  }

  countBefore(offset: number): number {
    return Math.min(offset - this.#startOffset, this.length);
  }

  /** Valid until the queue changes. */
  first(count: number): Uint8Array {
    this.#copyRun();
    return this.#bytes.subarray(0, count);
  }

  discard(count: number): void {
    this.#copyRun();
    this.#bytes.copyWithin(0, count, this.length);
    this.length -= count;
    this.#startOffset += count;
  }

  /** Takes out the packets of one PID that lie before `offset`. Later ones keep their offsets. */
  removeBefore(offset: number, pid: number): void {
    this.#copyRun();
    const end = this.countBefore(offset);
    let kept = 0;
    for (let at = 0; at < this.length; at += PACKET_BYTES) {
      if (at < end && (this.#view.getUint16(at + 1) & NULL_PID) === pid) continue;
      this.#bytes.copyWithin(kept, at, at + PACKET_BYTES);
      kept += PACKET_BYTES;
    }
    this.#startOffset += this.length - kept;
    this.length = kept;
  }

  #copyRun(): void {
    const run = this.#run;
    if (!run) return;
    const count = this.#runEnd - this.#runStart;
    const to = this.length - count;
    if (count < LONG_RUN_BYTES) copyBytes(run, this.#runStart, this.#runEnd, this.#view, to);
    else this.#bytes.set(new Uint8Array(run.buffer, run.byteOffset + this.#runStart, count), to);
    this.#run = null;
  }
}
