// Preloaded into a Yagi, so that a test need not sit out a long timeout: SIGUSR2 makes the next one that is due expire.
const LONG_MS = 10_000;
const { setTimeout: set, clearTimeout: clear } = globalThis;
const pending = new Map();

globalThis.setTimeout = (callback, ms, ...args) => {
  const expire = () => {
    clearTimeout(timer);
    callback(...args);
  };
  const timer = set(expire, ms);
  if (ms >= LONG_MS) pending.set(timer, { expire, dueMs: performance.now() + ms });
  return timer;
};

globalThis.clearTimeout = (timer) => {
  pending.delete(timer);
  clear(timer);
};

Deno.addSignalListener("SIGUSR2", () => {
  [...pending.values()].sort((one, other) => one.dueMs - other.dueMs)[0]?.expire();
});
