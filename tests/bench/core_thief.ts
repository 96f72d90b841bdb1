// Makes a core slow: run at real-time priority, it leaves only a share of every two milliseconds to others.
// A cgroup's quota would instead stop all threads alike, whatever their priority, for tens of milliseconds.
import process from "node:process";

const PERIOD_MS = 2;
const [leftShare, seconds] = Deno.args.map(Number);
const neverNotified = new Int32Array(new SharedArrayBuffer(4));

function usedMs() {
  const { user, system } = process.cpuUsage();
  return (user + system) / 1000;
}

console.log("ready");
const endMs = performance.now() + 1000 * seconds;
let [lastMs, lastUsedMs, owedMs] = [performance.now(), usedMs(), 0];
while (lastMs < endMs) {
  // By its own processor time, so that the cost of waking is not taken from the others.
  const [nowMs, nowUsedMs] = [performance.now(), usedMs()];
  owedMs = Math.min(owedMs + (1 - leftShare) * (nowMs - lastMs) - (nowUsedMs - lastUsedMs), 2 * PERIOD_MS);
  [lastMs, lastUsedMs] = [nowMs, nowUsedMs];
  while (performance.now() < nowMs + owedMs + (1 - leftShare) * PERIOD_MS);
  Atomics.wait(neverNotified, 0, 0, leftShare * PERIOD_MS);
}
