import { discardContent } from "../../ffi/heap.ts";
import { monotonicUs } from "../../ffi/libc.ts";
import { type PreRollMemory, READ_BYTES } from "../types/subscription.ts";

/** Long enough to hold a keyframe and a full playback buffer after it. */
const KEPT_US = 4_000_000;
const BLOCK_BYTES = 4 * READ_BYTES;
/** How finely the buffer can be cut by time. */
const BLOCK_US = 250_000;
const USUAL_BLOCKS = 64;
/** The rest are touched, and so take memory, only while `heldSinceUs` needs them. */
const MAX_BLOCKS = 256;

/**
 * The last seconds of a live source: 32 MiB at most, or 128 MiB if they are held. A change of channel starts
 * from them, and so does a timeshift.
 * The source is read straight into it, so it costs no copy. One thread uses it at a time.
 */
export class PreRollBuffer {
  readonly #bytes: Uint8Array;
  /** For each block, when it was begun, or 0 if it is free. */
  readonly #startsUs: Float64Array;
  readonly #filledBytes: Float64Array;
  readonly #lock: Int32Array<SharedArrayBuffer>;
  #latest = -1;
  /** What has come since this time is kept, however old it gets. */
  heldSinceUs = Infinity;

  constructor(
    readonly memory: PreRollMemory = {
      bytes: new SharedArrayBuffer(MAX_BLOCKS * BLOCK_BYTES),
      blocks: new SharedArrayBuffer(2 * MAX_BLOCKS * 8),
      lock: new SharedArrayBuffer(4),
    },
    private readonly keptUs: number = KEPT_US,
  ) {
    this.#bytes = new Uint8Array(memory.bytes);
    this.#startsUs = new Float64Array(memory.blocks, 0, MAX_BLOCKS);
    this.#filledBytes = new Float64Array(memory.blocks, MAX_BLOCKS * 8);
    this.#lock = new Int32Array(memory.lock);
  }

  /** False if another thread is using it. */
  tryLock(): boolean {
    if (Atomics.compareExchange(this.#lock, 0, 0, 1) !== 0) return false;
    const latestUs = Math.max(...this.#startsUs);
    this.#latest = latestUs ? this.#startsUs.indexOf(latestUs) : -1;
    return true;
  }

  /** For a worker. The main thread never holds it for long. */
  lock(): void {
    while (!this.tryLock()) Atomics.wait(this.#lock, 0, 1);
  }

  unlock(): void {
    Atomics.store(this.#lock, 0, 0);
    Atomics.notify(this.#lock, 0);
  }

  /** When the block of the latest read was begun. */
  get latestBlockUs(): number {
    return this.#startsUs[this.#latest] ?? 0;
  }

  /** Returns the memory for the next read. Call `keep` afterwards. */
  space(): Uint8Array<ArrayBuffer> {
    const nowUs = monotonicUs();
    const [starts, filled] = [this.#startsUs, this.#filledBytes];
    const latestHasRoom = this.#latest >= 0 && filled[this.#latest] <= BLOCK_BYTES - READ_BYTES;
    if (!latestHasRoom || nowUs - starts[this.#latest] >= BLOCK_US) {
      const staleUs = Math.min(nowUs - this.keptUs - BLOCK_US, this.heldSinceUs);
      // Reuse the first stale block: its pages are already resident.
      const stale = starts.findIndex((startUs) => startUs < staleUs || !startUs);
      const isUsual = stale >= 0 && stale < USUAL_BLOCKS;
      // Where blocks are short, each is filled before the next is begun.
      if (isUsual || !latestHasRoom) {
        this.#latest = isUsual ? stale : this.#oldestOr(stale);
        starts[this.#latest] = nowUs;
        filled[this.#latest] = 0;
      }
    }
    const at = this.#latest * BLOCK_BYTES + filled[this.#latest];
    return this.#bytes.subarray(at, at + READ_BYTES) as Uint8Array<ArrayBuffer>;
  }

  /** The oldest block, unless that is held and there is a `spare` one. */
  #oldestOr(spare: number): number {
    const oldestUs = Math.min(...this.#startsUs.filter((startUs) => startUs > 0));
    return oldestUs >= this.heldSinceUs && spare >= 0 ? spare : this.#startsUs.indexOf(oldestUs);
  }

  /** Records that `count` bytes were read into `space()`. */
  keep(count: number): void {
    this.#filledBytes[this.#latest] += count;
  }

  /** What has come in the last `spanUs`, oldest first. Valid until the next `space`. */
  recent(spanUs: number = this.keptUs): Uint8Array[] {
    const sinceUs = Math.max(1, monotonicUs() - spanUs);
    return [...this.#startsUs.entries()].filter(([, startUs]) => startUs >= sinceUs).sort(([, a], [, b]) =>
      a - b
    )
      .map(([block]) =>
        this.#bytes.subarray(block * BLOCK_BYTES, block * BLOCK_BYTES + this.#filledBytes[block])
      );
  }

  /** `compact` moves what is still wanted of a block to its start, and returns that length. The rest is given back. */
  shrink(compact: (bytes: Uint8Array) => number): void {
    this.#startsUs.forEach((startUs, index) => {
      if (!startUs) return;
      const block = this.#bytes.subarray(index * BLOCK_BYTES, (index + 1) * BLOCK_BYTES);
      this.#filledBytes[index] = compact(block.subarray(0, this.#filledBytes[index]));
      discardContent(block.subarray(this.#filledBytes[index]));
    });
  }

  /** Returns a copy of its content, and empties it. */
  take(): Uint8Array {
    const parts = this.recent(Math.max(this.keptUs, monotonicUs() - this.heldSinceUs));
    const all = new Uint8Array(parts.reduce((sum, { length }) => sum + length, 0));
    let offset = 0;
    for (const part of parts) {
      all.set(part, offset);
      offset += part.length;
    }
    this.discard();
    return all;
  }

  /** Gives its memory back now: the garbage collector does not count shared memory, and is in no hurry. */
  discard(): void {
    this.#startsUs.fill(0);
    this.#latest = -1;
    discardContent(this.#bytes);
  }
}
