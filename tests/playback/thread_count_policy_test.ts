import { ThreadCountPolicy } from "../../pipeline/playback/thread_count_policy.ts";
import { assert, test } from "../support/test.ts";

/** How many of so many seconds' pictures are made on one core, given the shares of the time that one and all take. */
function picturesOnOneCore(policy, seconds, { one, all }) {
  let count = 0;
  for (let picture = 0; picture < 50 * seconds; picture++) {
    count += policy.usesOneCore;
    policy.observe(20_000 * (policy.usesOneCore ? one : all), 20_000);
  }
  return count;
}

test("light work moves to one core after a second, even where more cores hardly speed it up", () => {
  assert.equal(picturesOnOneCore(new ThreadCountPolicy(), 10, { one: 0.22, all: 0.2 }), 450);
});

test("work that grows heavy has all cores again within a few pictures, and gives them up when it is light", () => {
  const policy = new ThreadCountPolicy();
  picturesOnOneCore(policy, 5, { one: 0.4, all: 0.1 });
  assert.equal(picturesOnOneCore(policy, 5, { one: 1.2, all: 0.3 }), 2);
  assert.ok(picturesOnOneCore(policy, 5, { one: 0.4, all: 0.1 }) >= 150);
});

test("work that needs several cores keeps them, but for ever rarer tries", () => {
  assert.equal(picturesOnOneCore(new ThreadCountPolicy(), 60, { one: 1.5, all: 0.4 }), 0);
  const policy = new ThreadCountPolicy();
  assert.equal(picturesOnOneCore(policy, 128, { one: 0.9, all: 0.23 }), 14);
  assert.equal(picturesOnOneCore(policy, 640, { one: 0.9, all: 0.23 }), 20);
});
