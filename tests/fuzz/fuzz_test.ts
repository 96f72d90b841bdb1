import { assert, test } from "../support/test.ts";
import { fuzz } from "./fuzz.ts";
import { makeClips } from "./seeds.ts";

test("a short run finds nothing, and gets past the first checks of every parser", async () => {
  const inputs = 3000;
  const { targets, findings } = await fuzz({
    module: import.meta.resolve("./targets.ts"),
    prepare: makeClips,
    inputs,
  });
  assert.deepEqual(findings, []);
  assert.equal(Object.values(targets).reduce((sum, tally) => sum + tally.inputs, 0), inputs);
  for (const [name, tally] of Object.entries(targets)) assert.ok(tally.accepted > tally.inputs / 20, name);
});

test("the fuzzer names an error, a hang, a hoard and a crash, and goes on after each", async () => {
  const module = import.meta.resolve("./planted_targets.ts");
  const { findings, targets } = await fuzz({ module, inputs: 7, maxSeconds: 1.5, maxMib: 150 });
  assert.deepEqual(findings.map(({ index, target, kind }) => `${index} ${target} ${kind}`), [
    "2 throwing error",
    "3 spinning hang",
    "4 hoarding memory",
    "5 crashing crash",
  ]);
  assert.equal(targets.after.accepted, 1);
});
