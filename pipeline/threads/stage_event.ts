import { monotonicUs } from "../../ffi/libc.ts";
import { Semaphore } from "../../ffi/semaphore.ts";
import type { Notifiable } from "./wake_event.ts";

const [COUNT, IS_AWAITED] = [0, 1];

export interface StageEventMemory {
  words: SharedArrayBuffer;
  semaphore: SharedArrayBuffer;
}

/**
 * A `WakeEvent` for a thread that blocks. V8 has one lock for every `Atomics.wait` and `notify` in the process, and
 * a thread of low priority that is preempted with it would hold up the sound. A semaphore takes no lock.
 */
export class StageEvent implements Notifiable {
  readonly #words: Int32Array<SharedArrayBuffer>;
  readonly #semaphore: Semaphore;

  static allocate(): StageEventMemory {
    return { words: new SharedArrayBuffer(8), semaphore: Semaphore.allocate() };
  }

  constructor({ words, semaphore }: StageEventMemory) {
    this.#words = new Int32Array(words);
    this.#semaphore = new Semaphore(semaphore);
  }

  get count(): number {
    return Atomics.load(this.#words, COUNT);
  }

  notify(): void {
    Atomics.add(this.#words, COUNT, 1);
    if (Atomics.exchange(this.#words, IS_AWAITED, 0)) this.#semaphore.post();
  }

  /** A signal can end it early. */
  wait(count: number, timeoutMs: number = Infinity): void {
    const untilUs = timeoutMs < Infinity ? monotonicUs() + 1000 * timeoutMs : Infinity;
    // A post that came too late for the last wait is still there.
    do Atomics.store(this.#words, IS_AWAITED, 1); while (
      this.count === count && this.#semaphore.wait(untilUs)
    );
    Atomics.store(this.#words, IS_AWAITED, 0);
  }
}
