// The choice of variant and the pace of delivery, in simulated time.
import { Pacer } from "../../pipeline/source/hls/pacer.ts";
import { VariantPolicy } from "../../pipeline/source/hls/variant_policy.ts";
import { assert, test } from "../support/test.ts";

const LADDER = [0.4e6, 1.2e6, 3e6, 6e6].map((bitsPerSecond) => ({ bitsPerSecond }));
const STEP_SECONDS = 0.1;

/** A live stream, joined three segments from its end, over a line whose speed is a function of time. */
function simulate(speedAt, { seconds = 600, segmentSeconds = 4, assumed = 5e6, mayAbandon = true } = {}) {
  const policy = new VariantPolicy(assumed);
  const result = { rates: [], abandoned: 0, stalledSeconds: 0 };
  let [variant, nowSeconds, playedSeconds] = [policy.first(LADDER), 0, 0];
  const pass = (availableSeconds) => {
    nowSeconds += STEP_SECONDS;
    const wanted = playedSeconds + STEP_SECONDS;
    if (wanted > availableSeconds && result.rates.length) result.stalledSeconds += STEP_SECONDS;
    playedSeconds = Math.max(playedSeconds, Math.min(wanted, availableSeconds));
  };
  segments: while (nowSeconds < seconds) {
    const endSeconds = result.rates.length * segmentSeconds;
    while (endSeconds + segmentSeconds > nowSeconds + 3 * segmentSeconds) pass(endSeconds);
    const progress = {
      receivedBytes: 0,
      totalBytes: variant.bitsPerSecond * segmentSeconds / 8,
      isFed: false,
    };
    policy.begin(segmentSeconds, nowSeconds);
    while (progress.receivedBytes < progress.totalBytes) {
      const bytes = progress.receivedBytes + speedAt(nowSeconds) * STEP_SECONDS / 8;
      progress.receivedBytes = Math.min(progress.totalBytes, bytes);
      progress.isFed ||= endSeconds - playedSeconds < 1;
      const fedSeconds = progress.isFed ? segmentSeconds * progress.receivedBytes / progress.totalBytes : 0;
      pass(endSeconds + fedSeconds);
      const bufferSeconds = endSeconds + fedSeconds - playedSeconds;
      const lower = mayAbandon && policy.review(LADDER, variant, progress, bufferSeconds, nowSeconds);
      if (!lower) continue;
      result.abandoned++;
      variant = lower;
      continue segments;
    }
    policy.finish(progress.receivedBytes, nowSeconds);
    result.rates.push(variant.bitsPerSecond);
    variant = policy.next(LADDER, variant, endSeconds + segmentSeconds - playedSeconds, nowSeconds);
  }
  return {
    ...result,
    changes: result.rates.filter((rate, at) => at && rate !== result.rates[at - 1]).length,
  };
}

test("a steady line settles on the best variant that it carries, from any guess", () => {
  for (const [speed, rate] of [[0.7e6, 0.4e6], [2e6, 1.2e6], [5e6, 3e6], [50e6, 6e6]]) {
    for (const assumed of [5e6, Infinity]) {
      const { rates, changes, stalledSeconds } = simulate(() => speed, { assumed });
      assert.deepEqual(
        [rates[8], rates.at(-1), changes <= 1, stalledSeconds],
        [rate, rate, true, 0],
        `${speed}`,
      );
    }
  }
});

test("when the line collapses, a late download is given up before the buffer runs out", () => {
  for (const segmentSeconds of [2, 4, 10]) {
    for (let atSeconds = 100; atSeconds < 110; atSeconds += 0.7) {
      const line = (seconds) => seconds < atSeconds ? 10e6 : 0.7e6;
      const { rates, stalledSeconds } = simulate(line, { segmentSeconds });
      assert.deepEqual([stalledSeconds, rates.at(-1)], [0, 0.4e6], `${segmentSeconds} s, at ${atSeconds}`);
    }
    const line = (seconds) => seconds < 100 ? 10e6 : 0.7e6;
    assert.ok(simulate(line, { segmentSeconds, mayAbandon: false }).stalledSeconds > 5);
  }
});

test("it steps up again when the line recovers, and gives up nothing for a dip that the buffer covers", () => {
  const { rates } = simulate((seconds) => seconds > 100 && seconds < 200 ? 1e6 : 20e6, { seconds: 260 });
  assert.deepEqual([Math.min(...rates), rates.at(-1)], [0.4e6, 6e6]);
  assert.equal(simulate((seconds) => seconds > 100 && seconds < 101 ? 1e6 : 20e6).abandoned, 0);
});

test("a line that wavers or swings does not make the picture do so", () => {
  assert.ok(simulate((seconds) => 4.3e6 + 0.6e6 * Math.sin(seconds / 3)).changes <= 1);
  const swinging = simulate((seconds) => seconds % 40 < 25 ? 12e6 : 2.5e6, { seconds: 2400 });
  assert.equal(swinging.stalledSeconds, 0);
  // It swings 120 times.
  assert.ok(swinging.changes < 35, `${swinging.changes} changes`);
});

/** One packet with a PCR for each 40 ms. */
function packets(fromSeconds, seconds) {
  const bytes = new Uint8Array(188 * 25 * seconds);
  for (let index = 0; index < 25 * seconds; index++) {
    const ticks = (fromSeconds * 90_000 + index * 3600) % 2 ** 33;
    bytes.set([0x47, 1, 0, 0x20, 183, 0x10], 188 * index);
    new DataView(bytes.buffer).setUint32(188 * index + 6, ticks / 2);
  }
  return bytes;
}
const takeSeconds = (pacer, nowSeconds) => pacer.take(nowSeconds, Infinity).length / 25;
const assertNear = (actual, expected) =>
  assert.ok(Math.abs(actual - expected) < 0.1, `${actual}, not ${expected}`);

test("a live stream leaves with a lead and then evenly, through a wrap, a discontinuity and an outage", () => {
  const pacer = new Pacer(2);
  pacer.targetSeconds = 4;
  for (const fromSeconds of [95_441, 95_445, 7]) pacer.push(packets(fromSeconds, 4), 0);
  assertNear(takeSeconds(pacer, 0), 2);
  for (let now = 1; now <= 10; now++) assertNear(takeSeconds(pacer, now), 1);
  assertNear(pacer.bufferSeconds(10), 2);
  assert.equal(pacer.bufferSeconds(30), 0);
  pacer.push(packets(11, 8), 30);
  assertNear(takeSeconds(pacer, 30), 2);
  assertNear(takeSeconds(pacer, 31), 1);
});

test("the pace follows a broadcaster whose clock is fast or slow", () => {
  for (const ppm of [-100, 100]) {
    const pacer = new Pacer(2);
    pacer.targetSeconds = 2;
    const reserves = [];
    // A day, in which the clocks part by 8.6 s.
    for (let now = 0, pushed = 0; now < 86_400; now++) {
      for (; pushed + 2 <= 6 + now * (1 + ppm / 1e6); pushed += 2) pacer.push(packets(pushed, 2), now);
      pacer.take(now, Infinity);
      reserves.push(pacer.bufferSeconds(now));
    }
    assert.ok(reserves.every((seconds) => seconds > 2 && seconds < 12), `${ppm} ppm`);
  }
});
