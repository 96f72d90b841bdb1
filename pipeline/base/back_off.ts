/** Resolves after `delayMs`, or as soon as `signal` aborts. */
export function sleep(delayMs: number, signal?: AbortSignal): Promise<void> {
  return new Promise((resolve) => {
    const finish = (): void => {
      clearTimeout(timer);
      signal?.removeEventListener("abort", finish);
      resolve();
    };
    const timer = setTimeout(finish, signal?.aborted ? 0 : delayMs);
    signal?.addEventListener("abort", finish);
  });
}

/** Pauses between attempts that double up to a limit, and start short again after a success that lasted. */
export class BackOff {
  #delayMs: number;
  #attemptedAtMs = performance.now();

  constructor(private readonly firstMs: number, private readonly maxMs: number) {
    this.#delayMs = firstMs;
  }

  async wait(signal?: AbortSignal): Promise<void> {
    if (performance.now() - this.#attemptedAtMs > 4 * this.maxMs) this.#delayMs = this.firstMs;
    await sleep(this.#delayMs, signal);
    this.#delayMs = Math.min(2 * this.#delayMs, this.maxMs);
    this.#attemptedAtMs = performance.now();
  }
}
