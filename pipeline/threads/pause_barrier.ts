const HELD = 0;
const BUSY_THREADS = 1;

/** Lets the main thread change shared state while no stage is in the middle of an item. */
export class PauseBarrier {
  readonly #words: Int32Array<SharedArrayBuffer>;

  static allocate(): SharedArrayBuffer {
    return new SharedArrayBuffer(8);
  }

  constructor(memory: SharedArrayBuffer) {
    this.#words = new Int32Array(memory);
  }

  /** A stage calls this before each item. It sleeps while the barrier is held. */
  enter(): void {
    while (true) {
      Atomics.add(this.#words, BUSY_THREADS, 1);
      if (!Atomics.load(this.#words, HELD)) return;
      this.leave();
      Atomics.wait(this.#words, HELD, 1);
    }
  }

  leave(): void {
    Atomics.sub(this.#words, BUSY_THREADS, 1);
    if (Atomics.load(this.#words, HELD)) Atomics.notify(this.#words, BUSY_THREADS);
  }

  async hold(): Promise<void> {
    Atomics.store(this.#words, HELD, 1);
    for (let busy: number; (busy = Atomics.load(this.#words, BUSY_THREADS)) > 0;) {
      await Atomics.waitAsync(this.#words, BUSY_THREADS, busy).value;
    }
  }

  release(): void {
    Atomics.store(this.#words, HELD, 0);
    Atomics.notify(this.#words, HELD);
  }
}
