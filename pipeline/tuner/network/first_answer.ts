/** Asks all at once, and gives the first answer that is not null. The others are then aborted. */
export async function firstAnswer<T>(
  questions: ((signal: AbortSignal) => Promise<T | null>)[],
  limit: number | AbortSignal,
): Promise<T | null> {
  const over = new AbortController();
  const timer = typeof limit === "number" ? setTimeout(() => over.abort(), limit) : undefined;
  const signal = typeof limit === "number" ? over.signal : AbortSignal.any([over.signal, limit]);
  try {
    return await Promise.any(questions.map(async (ask) => await ask(signal) ?? Promise.reject()));
  } catch {
    return null;
  } finally {
    clearTimeout(timer);
    over.abort();
  }
}
