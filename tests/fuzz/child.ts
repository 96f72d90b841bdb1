// Runs a range of inputs. Before each it notes where it is, so that its parent can name one that never ends.
import { Random } from "./random.ts";
import { refusal, REFUSED } from "./refusal.ts";

const BATCH = 500;

const { module, scratch, seed, from, to, only } = JSON.parse(Deno.args[0]);
const targets = await (await import(module)).default(scratch);
const turns = Object.entries(targets).flatMap(([name, { share }]) => new Array(share).fill(name));
const progress = Deno.openSync(`${scratch}/progress`, { write: true });
const encoder = new TextEncoder();
let tallies = {};

for (let index = from; index < to; index++) {
  const target = only ?? turns[index % turns.length];
  progress.seekSync(0, Deno.SeekMode.Start);
  progress.writeSync(encoder.encode(`${index} ${target} `));
  const random = new Random(seed, index);
  const input = targets[target].make(random);
  if (only && to === from + 1) {
    console.error(Deno.inspect(input, { iterableLimit: 400, strAbbreviateSize: 2000 }));
  }
  const tally = tallies[target] ??= { inputs: 0, accepted: 0, ms: 0, slowestMs: 0 };
  const startMs = performance.now();
  try {
    if (await Promise.try(targets[target].check, input, random).catch(refusal) !== REFUSED) tally.accepted++;
  } catch (error) {
    console.log(
      JSON.stringify({ finding: { index, target, kind: "error", detail: error.stack ?? `${error}` } }),
    );
  }
  const ms = performance.now() - startMs;
  tally.inputs++;
  tally.ms += ms;
  if (ms > tally.slowestMs) Object.assign(tally, { slowestMs: ms, slowestIndex: index });
  if (index % BATCH === 0 || index === to - 1) {
    console.log(JSON.stringify({ tallies }));
    tallies = {};
    // Lets the runtime free what waits for a turn of the event loop.
    await new Promise((resolve) => setTimeout(resolve));
  }
}
Deno.exit();
