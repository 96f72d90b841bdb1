// The one place that names the test runner and the assertion library.
import { test as runnerTest } from "node:test";

export { strict as assert } from "node:assert";

/** Many tests play in real time, and a shared machine can stall under any of them. CI sets it; see docs/building.md. */
const TRIES = Number(Deno.env.get("YAGI_TEST_TRIES") ?? 1);

export function test(name, ...rest) {
  const body = rest.pop();
  runnerTest(name, ...rest, async (context) => {
    for (let tried = 1; tried < TRIES; tried++) {
      try {
        return await body(context);
      } catch (error) {
        console.log(`Try ${tried} of ${TRIES} failed: ${error.message.slice(0, 2000)}`);
      }
    }
    return await body(context);
  });
}
