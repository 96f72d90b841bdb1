const SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP"] as const;
/** The longest delay that a timer takes. */
const MAX_TIMER_MS = 2 ** 31 - 1;
/** A terminal and a wrapper such as npx may each deliver the same Ctrl-C. */
const REPEAT_AFTER_MS = 2000;

/** Aborts at SIGINT, SIGTERM or SIGHUP, or after a set time, so that a command can shut down cleanly. */
export class StopSignal implements Disposable {
  readonly #controller = new AbortController();
  readonly signal: AbortSignal = this.#controller.signal;
  readonly stopped: Promise<void> = new Promise((resolve) =>
    this.signal.addEventListener("abort", () => resolve())
  );
  #timer: ReturnType<typeof setTimeout> | undefined;
  #firstSignalMs: number | undefined;

  readonly #onSignal = (): void => {
    // A second signal, well after the first, means that the shutdown is stuck in a driver.
    this.#firstSignalMs ??= performance.now();
    const sinceFirstMs = performance.now() - this.#firstSignalMs;
    if (this.options.forceOnRepeat && sinceFirstMs > REPEAT_AFTER_MS) Deno.exit(1);
    this.#controller.abort();
  };

  constructor(private readonly options: { forceOnRepeat: boolean } = { forceOnRepeat: true }) {
    for (const signal of SIGNALS) Deno.addSignalListener(signal, this.#onSignal);
  }

  stop(): void {
    this.#controller.abort();
  }

  /** Replaces any earlier time. */
  stopAfter(seconds: number): void {
    clearTimeout(this.#timer);
    const delayMs = Math.min(seconds * 1000, MAX_TIMER_MS);
    const leftSeconds = (seconds * 1000 - delayMs) / 1000;
    this.#timer = setTimeout(
      () => leftSeconds ? this.stopAfter(leftSeconds) : this.#controller.abort(),
      delayMs,
    );
  }

  [Symbol.dispose](): void {
    clearTimeout(this.#timer);
    for (const signal of SIGNALS) Deno.removeSignalListener(signal, this.#onSignal);
  }
}
