// Lets the thread that reads a file from a pipe ask the main thread, which fills the pipe, for another part of it.

const [ASKED, ANSWERED] = [0, 1];
const [POSITION, STALE_BYTES] = [0, 1];
const COUNTS_BYTES = 8;

export class RangeChannel {
  readonly #counts: Int32Array<SharedArrayBuffer>;
  readonly #values: Float64Array<SharedArrayBuffer>;

  constructor(readonly memory: SharedArrayBuffer = new SharedArrayBuffer(COUNTS_BYTES + 2 * 8)) {
    this.#counts = new Int32Array(memory, 0, 2);
    this.#values = new Float64Array(memory, COUNTS_BYTES);
  }

  get isPending(): boolean {
    return Atomics.load(this.#counts, ASKED) !== Atomics.load(this.#counts, ANSWERED);
  }

  /** For the reader, when nothing is pending. */
  ask(position: number): void {
    this.#values[POSITION] = position;
    Atomics.add(this.#counts, ASKED, 1);
    this.notify();
  }

  /** How much went into the pipe, since it was made, before the part that was last answered. */
  get staleBytes(): number {
    return this.#values[STALE_BYTES];
  }

  /** For the writer, before it writes any of the new part. Returns that part's position. */
  answer(writtenBytes: number): number {
    const position = this.#values[POSITION];
    this.#values[STALE_BYTES] = writtenBytes;
    Atomics.add(this.#counts, ANSWERED, 1);
    return position;
  }

  /** For the writer: resolves when something is pending, or at `notify`. */
  async asked(): Promise<void> {
    await Atomics.waitAsync(this.#counts, ASKED, Atomics.load(this.#counts, ANSWERED)).value;
  }

  notify(): void {
    Atomics.notify(this.#counts, ASKED);
  }
}
