// The governor on a simulated box: one thread, a queue of pictures, and frames whose costs vary.
import fc from "fast-check";
import { DEGRADATION_LEVELS, DegradationGovernor } from "../../pipeline/playback/degradation.ts";
import { assert, test } from "../support/test.ts";

const FRAME_US = 40_000;
const QUEUED_PICTURES = 7;
/** Against decoding alone, as measured for 1080i H.264. */
const COSTS = {
  "full": 2.1,
  "bob": 1.25,
  "half-rate": 1.17,
  "no-loop-filter": 1.02,
  "reference-frames": 0.7,
};

/**
 * `speedAt(seconds)` is the box's speed over what decoding alone needs, and `stallUsAt(frame)` is time lost besides.
 * `jitter` repeats, and varies the frames' costs.
 */
function simulate({ seconds, speedAt, jitter = [0], stallUsAt = () => 0, costs = COSTS, levels }) {
  const governor = new DegradationGovernor(levels);
  const [changes, shownUs, lateSeconds] = [[], [], []];
  let nowUs = -100_000;
  for (let frame = 0; frame * FRAME_US < seconds * 1e6; frame++) {
    const level = governor.degradation;
    const skips = governor.isCatchingUp || level === "reference-frames";
    const isHopeless = nowUs > frame * FRAME_US + 1e6 && frame % 25 !== 0;
    if (isHopeless) frame += 25 - frame % 25;
    if (skips && frame % 2) continue;
    const weight = (frame % 25 ? 0.94 : 2.44) * (1 + jitter[frame % jitter.length]);
    const cost = costs[level] * (level === "reference-frames" ? 2 : skips ? 1.4 : 1);
    let workUs = FRAME_US * weight * cost / speedAt(frame / 25) + stallUsAt(frame);
    for (
      const timeUs of (level === "full" || level === "bob" ? [0, 0.5] : [0]).map((at) =>
        (frame + at) * FRAME_US
      )
    ) {
      const idleUs = Math.max(0, (shownUs.at(-QUEUED_PICTURES) ?? -Infinity) - nowUs);
      nowUs += idleUs + workUs;
      workUs = 0;
      shownUs.push(Math.max(timeUs, nowUs));
      if (nowUs > timeUs) lateSeconds.push(nowUs / 1e6);
      governor.observe({ nowUs, timeUs, leadUs: timeUs - nowUs, idleUs });
    }
    if (governor.degradation !== level) changes.push({ seconds: nowUs / 1e6, level: governor.degradation });
  }
  return { changes, levels: changes.map(({ level }) => level), lateSeconds, level: governor.degradation };
}

const between = (min, max) =>
  fc.integer({ min: 100 * min | 0, max: 100 * max | 0 }).map((value) => value / 100);
/** With a mean of 0. */
const jitters = fc.array(between(0, 0.3), { minLength: 1, maxLength: 9 })
  .map((values) => values.flatMap((value) => [value, -value]));
const check = (...parts) => fc.assert(fc.property(...parts), { seed: 17, numRuns: 25 });

test("a box that is fast enough keeps full quality through a slow start and through stalls", () => {
  check(between(2.7, 20), jitters, between(0.05, 5), (speed, jitter, stallSeconds) => {
    const { changes } = simulate({
      seconds: 90,
      speedAt: (seconds) => seconds < 0.4 ? 1 : speed,
      jitter,
      stallUsAt: (frame) => frame % 500 === 300 ? 1e6 * stallSeconds : 0,
    });
    assert.deepEqual(changes, []);
  });
});

test("a box with a fifth more than decoding needs is soon on time, and keeps every frame", () => {
  check(jitters, (jitter) => {
    const { changes, levels, lateSeconds } = simulate({ seconds: 300, speedAt: () => 1.2, jitter });
    assert.ok(changes[0].seconds < 2.5, `the first step came after ${changes[0].seconds} s`);
    assert.ok(lateSeconds.at(-1) < 8, `a picture was late after ${lateSeconds.at(-1)} s`);
    assert.ok(!levels.includes("reference-frames"), String(levels));
  });
});

test("a box of any steady speed settles, no lower than it must, with its pictures on time", () => {
  check(between(1, 2.6), jitters, (speed, jitter) => {
    const { changes, level, lateSeconds } = simulate({ seconds: 400, speedAt: () => speed, jitter });
    const said = JSON.stringify(changes);
    assert.ok(changes.length <= 6 && !(changes.at(-1)?.seconds > 90), said);
    const above = DEGRADATION_LEVELS[DEGRADATION_LEVELS.indexOf(level) - 1];
    assert.ok(!above || COSTS[above] / speed > 0.85, said);
    assert.deepEqual(lateSeconds.filter((seconds) => seconds > 90), [], said);
  });
});

test("a box that cannot decode every frame leaves them out steadily, and not in bursts", () => {
  for (const speed of [0.8, 0.85, 0.9, 0.95, 1]) {
    const { changes, level, lateSeconds } = simulate({ seconds: 120, speedAt: () => speed });
    assert.equal(level, "reference-frames");
    assert.ok(changes.at(-1).seconds < 30 && lateSeconds.at(-1) < 30, JSON.stringify([speed, changes]));
  }
});

test("quality falls step by step under load, and is back soon after the load has gone", () => {
  const { changes, levels } = simulate({ seconds: 60, speedAt: (seconds) => seconds < 20 ? 0.8 : 4 });
  assert.deepEqual(levels, [...DEGRADATION_LEVELS.slice(1), "bob", "full"]);
  assert.ok(changes[2].seconds < 5 && changes.at(-1).seconds < 32, JSON.stringify(changes));
});

test("a step up that failed is tried again only when there is more room, or after ten minutes", () => {
  // The filter costs far more than the rest, as with MPEG-2, so that the load promises room that is not there.
  const costs = { ...COSTS, full: 4 };
  const stepsUp = (speedAt) =>
    simulate({ seconds: 700, speedAt, costs }).changes.filter(({ level }) => level === "full")
      .map(({ seconds }) => Math.floor(seconds / 100) * 100);
  assert.deepEqual(stepsUp(() => 3), [0, 600]);
  assert.deepEqual(stepsUp((seconds) => seconds < 200 ? 3 : 5), [0, 200]);
});

test("levels that save nothing on a stream are passed over", () => {
  const levels = ["full", "no-loop-filter", "reference-frames"];
  const speedAt = (seconds) => seconds < 20 ? 0.8 : 4;
  assert.deepEqual(simulate({ seconds: 60, speedAt, levels }).levels, [...levels.slice(1), "full"]);
  assert.deepEqual(simulate({ seconds: 20, speedAt, levels: ["full"] }).levels, []);
});
