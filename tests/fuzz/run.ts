// deno task fuzz [INPUTS [SEED [FIRST_INDEX [TARGET]]]]. A run of one input of a target prints it.
import { fuzz } from "./fuzz.ts";
import { makeClips } from "./seeds.ts";

const [inputs = 100_000, seed = 1, from = 0] = Deno.args.slice(0, 3).map(Number);
if (![inputs, seed, from].every(Number.isInteger) || inputs < 1) {
  console.error("Usage: deno task fuzz [INPUTS [SEED [FIRST_INDEX [TARGET]]]]");
  Deno.exit(2);
}

const told = new Set();
function notify({ index, target, kind, detail }) {
  const likeness = `${target} ${/^ +at .*file:.*/m.exec(detail) ?? kind}`;
  if (told.has(likeness)) return;
  told.add(likeness);
  console.log(`${kind}: deno task fuzz 1 ${seed} ${index} ${target}\n${detail.slice(0, 1200)}\n`);
}

const startMs = performance.now();
const { targets, findings, peakMib } = await fuzz({
  module: import.meta.resolve("./targets.ts"),
  prepare: makeClips,
  onFinding: notify,
  ...{ inputs, seed, from, only: Deno.args[3] },
});
const rounded = ({ ms, slowestMs, ...rest }) => ({
  ...rest,
  ms: Math.round(ms),
  slowestMs: Math.round(slowestMs),
});
console.table(Object.fromEntries(Object.entries(targets).map(([name, tally]) => [name, rounded(tally)])));
const seconds = Math.round((performance.now() - startMs) / 1000);
console.log(`${inputs} inputs in ${seconds} s and ${Math.round(peakMib)} MiB: ${findings.length} findings`);
Deno.exitCode = findings.length ? 1 : 0;
