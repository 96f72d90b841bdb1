import { CoreThrift } from "../../pipeline/playback/core_thrift.ts";
import { assert, test } from "../support/test.ts";

/** For each second, in which one core would be busy for that share, whether one core is used after it. */
function choices(cores, shares) {
  const thrift = new CoreThrift(cores);
  return shares.map((share) => {
    const busyUs = 20_000 * share / (thrift.usesOneCore ? 1 : cores);
    for (let picture = 0; picture < 50; picture++) thrift.observe(busyUs, 20_000);
    return thrift.usesOneCore;
  });
}

test("light work moves to one core, and back to all when it grows heavy, with no dithering between", () => {
  assert.equal(new CoreThrift(4).usesOneCore, false);
  assert.deepEqual(choices(4, [0.1, 0.4, 0.5, 0.4, 0.2]), [true, true, false, false, true]);
});

test("work that needs several cores keeps them", () => {
  assert.deepEqual(choices(4, [0.9, 1.5, 0.6]), [false, false, false]);
});
