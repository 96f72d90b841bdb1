import type { TunerState, TunerUser } from "./backend.ts";

const MAX_SLEEP_MS = 60_000;

/** Resolves when `done`, or at the time that `deadlineMs` gives. Throws the user's eviction or the tuner's failure. */
export async function waitUntil(
  tuner: TunerState,
  user: TunerUser,
  signal: AbortSignal | undefined,
  done: () => boolean,
  deadlineMs: () => number = () => Infinity,
): Promise<void> {
  while (true) {
    signal?.throwIfAborted();
    const failure = user.evicted ?? tuner.failure;
    if (failure) throw failure;
    const leftMs = deadlineMs() - performance.now();
    if (done() || leftMs <= 0) return;
    const { promise, resolve } = Promise.withResolvers<void>();
    const wake = (): void => resolve();
    user.onChange = wake;
    const timer = setTimeout(wake, Math.min(leftMs, MAX_SLEEP_MS));
    signal?.addEventListener("abort", wake);
    await promise;
    clearTimeout(timer);
    signal?.removeEventListener("abort", wake);
  }
}
