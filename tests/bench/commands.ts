// How long the web app's questions take with 1,000 channels and 14 days, and how long they hold the main thread.
import { startHeadless } from "../control/headless.ts";
import { atMost, median, ms } from "./figures.ts";

const ROUNDS = 7;

/** `heldMs` is the longest time between two turns of the event loop. */
export async function timeHolding(work) {
  const beganMs = performance.now();
  let [turnMs, longestMs, immediate] = [beganMs, 0];
  const onTurn = () => {
    longestMs = Math.max(longestMs, performance.now() - turnMs);
    turnMs = performance.now();
    immediate = setImmediate(onTurn);
  };
  onTurn();
  try {
    await work();
  } finally {
    clearImmediate(immediate);
  }
  return { tookMs: performance.now() - beganMs, heldMs: Math.max(longestMs, performance.now() - turnMs) };
}

export async function commandQueries() {
  await using home = await startHeadless({ channels: 1000, days: 14, timers: 20, recordings: 200 });
  const fromMs = Date.now() + 13 * 86_400_000;
  const rows = [];
  for (
    const [name, args] of [
      ["channels", { text: "region 9" }],
      ["now", { offset: 900 }],
      ["guide", { offset: 900, fromMs }],
      ["search", { text: "news" }],
      ["search", { text: "no such title" }],
      ["schedule", {}],
      ["recordings", {}],
    ]
  ) {
    const [tookMs, heldMs] = [[], []];
    for (let round = 0; round < ROUNDS; round++) {
      const figures = await timeHolding(async () => JSON.stringify(await home.run(name, args)));
      tookMs.push(figures.tookMs);
      heldMs.push(figures.heldMs);
    }
    const detail = `holds the main thread for ${ms(median(heldMs))} at a time`;
    rows.push(atMost(`Command ${name} ${args.text ?? ""}`.trim(), median(tookMs), undefined, ms, detail));
  }
  return rows;
}
