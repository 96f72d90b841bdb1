/** Rejects with the signal's reason, if that comes first. */
export async function unlessAborted<T>(promise: Promise<T>, signal?: AbortSignal): Promise<T> {
  const aborted = Promise.withResolvers<never>();
  const onAbort = (): void => aborted.reject(signal!.reason);
  if (signal?.aborted) onAbort();
  signal?.addEventListener("abort", onAbort);
  return await Promise.race([promise, aborted.promise])
    .finally(() => signal?.removeEventListener("abort", onAbort));
}
