/** Null if `promise` takes longer. It is not cancelled. */
export async function within<T>(timeoutMs: number, promise: Promise<T>): Promise<T | null> {
  const { promise: overdue, resolve } = Promise.withResolvers<null>();
  const timer = setTimeout(() => resolve(null), timeoutMs);
  return await Promise.race([promise, overdue]).finally(() => clearTimeout(timer));
}
