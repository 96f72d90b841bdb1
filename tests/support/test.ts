// The one place that names the test runner and the assertion library.
import { AssertionError } from "node:assert";
import { test as runnerTest } from "node:test";

export { strict as assert } from "node:assert";

// No Yagi that a test starts may look for tuners on this machine's network.
Deno.env.set("YAGI_DISCOVERY", "off");

const MAX_TRIES = 3;

class TimingError extends AssertionError {}

/** The test in progress. Those of one file run one after another. */
let current = null;

/**
 * Marks the rig test in progress as one that measures in real time; `reason` says what. It is tried again if
 * `assertTiming` fails. Any other failure is final, as it is in every other test.
 */
export function markRealTime(reason) {
  current.realTimeReason = reason;
}

/** For picture counts, lip sync and recovery times, which a stall of a shared machine can spoil. */
export function assertTiming(holds, message) {
  if (!holds) throw new TimingError({ message });
}

/** The options of a rig test that takes over a minute, and whose code shorter tests run too. CI has no time for these. */
export const LONG = { skip: Boolean(Deno.env.get("YAGI_SKIP_LONG")) };

export function test(name, ...rest) {
  const body = rest.pop();
  runnerTest(name, ...rest, async (context) => {
    for (let tried = 1;; tried++) {
      const attempt = current = { realTimeReason: null };
      try {
        return await body(context);
      } catch (error) {
        if (!(error instanceof TimingError) || !attempt.realTimeReason || tried === MAX_TRIES) throw error;
        console.log(`RETRY after try ${tried} of ${MAX_TRIES}: "${name}" ${attempt.realTimeReason}`);
        console.log(error.message.slice(0, 2000));
      }
    }
  });
}
