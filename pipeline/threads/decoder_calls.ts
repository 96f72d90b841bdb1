import { type HardwareRoute, HWDECS } from "../types/player_options.ts";

const CALLS = 0;
const INTERRUPTED = 1;
const ROUTE = 2;
const DESCRIPTOR = 3;
const OPENING = 4;
/** An abandoned thread waits on this for ever: nobody changes or notifies it. */
const PARKED = 5;

/** Shows the main thread's watchdog the video thread's calls into a hardware decoder, which may never return. */
export class DecoderCalls {
  readonly #words: Int32Array<SharedArrayBuffer>;

  static allocate(): SharedArrayBuffer {
    return new SharedArrayBuffer((PARKED + 1) * 4);
  }

  constructor(memory: SharedArrayBuffer) {
    this.#words = new Int32Array(memory);
  }

  /** Of the decoder that is open, or being opened. Setting it forgets the decoder before. */
  get route(): HardwareRoute | null {
    const index = Atomics.load(this.#words, ROUTE);
    return index ? HWDECS[index - 1] as HardwareRoute : null;
  }

  set route(route: HardwareRoute | null) {
    this.descriptor = null;
    Atomics.store(this.#words, INTERRUPTED, 0);
    Atomics.store(this.#words, OPENING, 0);
    Atomics.store(this.#words, ROUTE, route ? HWDECS.indexOf(route) + 1 : 0);
  }

  /** The decoder's V4L2 descriptor, if it is known. */
  get descriptor(): number | null {
    const stored = Atomics.load(this.#words, DESCRIPTOR);
    return stored ? stored - 1 : null;
  }

  set descriptor(fd: number | null) {
    Atomics.store(this.#words, DESCRIPTOR, fd === null ? 0 : fd + 1);
  }

  /** The watchdog has stopped the decoder, which is of no further use. */
  get wasInterrupted(): boolean {
    return Atomics.load(this.#words, INTERRUPTED) === 1;
  }

  /** The call under way opens the decoder, which may have firmware to load and has no descriptor to stop. */
  get isOpening(): boolean {
    return Atomics.load(this.#words, OPENING) === 1;
  }

  /** A number that identifies the call under way, or null if there is none. */
  get current(): number | null {
    const count = Atomics.load(this.#words, CALLS);
    return count & 1 ? count : null;
  }

  /** For the video thread. If the call is abandoned meanwhile, this never returns: another thread has the rings. */
  run<T>(call: () => T): T {
    const count = Atomics.add(this.#words, CALLS, 1) + 1 | 0;
    try {
      return call();
    } finally {
      if (!this.#end(count)) Atomics.wait(this.#words, PARKED, 0);
    }
  }

  /** As `run`, for the call that opens a decoder of `route`. */
  open<T>(route: HardwareRoute, call: () => T): T {
    this.route = route;
    Atomics.store(this.#words, OPENING, 1);
    try {
      return this.run(call);
    } catch (error) {
      this.route = null;
      throw error;
    } finally {
      Atomics.store(this.#words, OPENING, 0);
    }
  }

  markInterrupted(): void {
    Atomics.store(this.#words, INTERRUPTED, 1);
  }

  /** False if the call has just returned after all. */
  abandon(call: number): boolean {
    return this.#end(call);
  }

  #end(call: number): boolean {
    return Atomics.compareExchange(this.#words, CALLS, call, call + 1) === call;
  }
}
