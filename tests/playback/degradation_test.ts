import { DegradationGovernor } from "../../pipeline/playback/degradation.ts";
import { assert, test } from "../support/test.ts";

/** The changes of effort, with their times in seconds, at 50 pictures a second. */
function changes(seconds, isLate) {
  const governor = new DegradationGovernor();
  const found = [];
  for (let picture = 0; picture <= 50 * seconds; picture++) {
    const before = governor.degradation;
    governor.observe(isLate(picture / 50, before), picture * 20_000);
    if (governor.degradation !== before) found.push(`${Math.round(picture / 50)} ${governor.degradation}`);
  }
  return found;
}

test("quality falls step by step under load, and comes back when the load has gone", () => {
  assert.deepEqual(changes(60, (seconds) => seconds < 10), [
    "2 half-rate",
    "4 reference-frames",
    "15 half-rate",
    "20 full",
  ]);
});

test("a box that is always too slow tries again ever more rarely", () => {
  const tries = changes(600, (_, degradation) => degradation === "full").filter((change) =>
    change.endsWith("full")
  );
  assert.deepEqual(tries.map((change) => parseInt(change)), [7, 19, 41, 83, 165, 327, 489]);
});

test("short bursts of lateness and one long stall change nothing", () => {
  assert.deepEqual(changes(60, (seconds) => seconds % 4 < 1.5), []);
  const governor = new DegradationGovernor();
  for (const nowUs of [0, 30e6, 30.02e6]) governor.observe(true, nowUs);
  assert.equal(governor.degradation, "full");
});
