import { ThreadCountPolicy } from "../../pipeline/playback/thread_count_policy.ts";
import { assert, test } from "../support/test.ts";

/** For each second, in which one core would be busy for that share, whether one core is used after it. */
function choices(cores, shares) {
  const threadCountPolicy = new ThreadCountPolicy(cores);
  return shares.map((share) => {
    const busyUs = 20_000 * share / (threadCountPolicy.usesOneCore ? 1 : cores);
    for (let picture = 0; picture < 50; picture++) threadCountPolicy.observe(busyUs, 20_000);
    return threadCountPolicy.usesOneCore;
  });
}

test("light work moves to one core, and back to all when it grows heavy, with no dithering between", () => {
  assert.equal(new ThreadCountPolicy(4).usesOneCore, false);
  assert.deepEqual(choices(4, [0.1, 0.4, 0.5, 0.4, 0.2]), [true, true, false, false, true]);
});

test("work that needs several cores keeps them", () => {
  assert.deepEqual(choices(4, [0.9, 1.5, 0.6]), [false, false, false]);
});
