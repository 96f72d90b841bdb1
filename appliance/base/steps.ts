// Long computations on the main thread, written as generators that yield wherever they may be paused.

export type Steps<Result = void> = Generator<void, Result, void>;

const SLICE_MS = 4;
const INDICES_PER_STEP = 4096;

export function* forEachIndex(count: number, body: (index: number) => void): Steps {
  for (let start = 0; start < count; start += INDICES_PER_STEP) {
    const end = Math.min(count, start + INDICES_PER_STEP);
    for (let index = start; index < end; index++) body(index);
    yield;
  }
}

export function runNow<Result>(steps: Steps<Result>): Result {
  while (true) {
    const step = steps.next();
    if (step.done) return step.value;
  }
}

/** Call `pause` often. It lets the event loop run once the thread has been held for a few milliseconds. */
export class TimeSlices {
  #endMs = performance.now() + SLICE_MS;

  get isOver(): boolean {
    return performance.now() >= this.#endMs;
  }

  async pause(): Promise<void> {
    if (!this.isOver) return;
    await new Promise((resolve) => setImmediate(resolve));
    this.#endMs = performance.now() + SLICE_MS;
  }
}

/** @throws the reason of `signal`. */
export async function runInSlices<Result>(steps: Steps<Result>, signal?: AbortSignal): Promise<Result> {
  const slices = new TimeSlices();
  while (true) {
    const step = signal?.aborted ? steps.throw(signal.reason) : steps.next();
    if (step.done) return step.value;
    if (slices.isOver) await slices.pause();
  }
}
