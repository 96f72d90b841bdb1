import C from "./layouts/c_6.json" with { type: "json" };
import { lazy, openLibrary } from "./library.ts";
import { addressOfBytes, pointerTo, Struct } from "./memory.ts";

// The first argument is sem_t *.
const SYMBOLS = {
  sem_init: { parameters: ["pointer", "i32", "u32"], result: "i32" }, // int pshared, unsigned value
  sem_post: { parameters: ["pointer"], result: "i32" },
  sem_wait: { parameters: ["pointer"], result: "i32" },
  // clockid_t, const struct timespec *
  sem_clockwait: { parameters: ["pointer", "i32", "pointer"], result: "i32" },
} as const;

const libc = lazy(() => openLibrary("libc.so.6", "libc6", SYMBOLS));
const deadline = lazy(() => Struct.zeroed(C.timespec.sizeof));

/** A POSIX semaphore in memory that threads share. It holds nothing that would have to be freed. */
export class Semaphore {
  readonly #pointer: Deno.PointerValue;

  static allocate(): SharedArrayBuffer {
    const semaphore = new Semaphore(new SharedArrayBuffer(C.sem_t.sizeof));
    libc().sem_init(semaphore.#pointer, 0, 0);
    return semaphore.memory;
  }

  constructor(private readonly memory: SharedArrayBuffer) {
    this.#pointer = pointerTo(addressOfBytes(new Uint8Array(memory)));
  }

  post(): void {
    libc().sem_post(this.#pointer);
  }

  /** False if the monotonic clock has reached `untilUs`, or a signal has interrupted it. */
  wait(untilUs: number): boolean {
    if (untilUs === Infinity) return libc().sem_wait(this.#pointer) === 0;
    const time = deadline();
    time.setI64(C.timespec.tv_sec, Math.floor(untilUs / 1e6));
    time.setI64(C.timespec.tv_nsec, Math.floor(untilUs % 1e6 * 1e3));
    return libc().sem_clockwait(this.#pointer, C.CLOCK_MONOTONIC, time.pointer) === 0;
  }
}
