import { likelyChannels } from "../../appliance/viewer/likely_channels.ts";
import { catchUpStartUs } from "../../pipeline/playback/catch_up.ts";
import { PreRollBuffer } from "../../pipeline/threads/pre_roll_buffer.ts";
import { assert, test } from "../support/test.ts";
import { lineupOf } from "../../appliance/channels/lineup.ts";

test("a change starts at the latest keyframe that has a full buffer after it", () => {
  const keyframesUs = [0, 1e6, 2e6];
  assert.equal(catchUpStartUs(keyframesUs, [2.9e6, 2.6e6]), 2e6);
  assert.equal(catchUpStartUs(keyframesUs, [2.9e6, 2.2e6]), 1e6, "the sound comes later than the picture");
  assert.equal(catchUpStartUs([2e6], [2.9e6, 2.2e6]), 2e6, "too little is better than none");
  assert.equal(catchUpStartUs([], [NaN, 2.51e6]), 2e6, "radio");
  assert.equal(catchUpStartUs([], [NaN, NaN]), -Infinity, "nothing has come");
});

test("the pre-roll buffer keeps the newest bytes in order, within its bound, for whichever thread has it", () => {
  const store = new PreRollBuffer();
  const other = new PreRollBuffer(store.memory);
  const reads = 400;
  for (let read = 0; read < reads; read++) {
    const [writer, waiter] = read % 3 ? [store, other] : [other, store];
    assert.deepEqual([writer.tryLock(), waiter.tryLock()], [true, false]);
    new DataView(store.memory.bytes, writer.space().byteOffset).setUint32(0, read);
    writer.keep(100_000);
    writer.unlock();
  }
  const kept = store.take();
  const numbers = Array.from(
    { length: kept.length / 100_000 },
    (_, index) => new DataView(kept.buffer).getUint32(index * 100_000),
  );
  assert.ok(kept.length > 20e6 && kept.length <= 32 * 2 ** 20, `${kept.length}`);
  assert.deepEqual(numbers, numbers.map((_, index) => reads - numbers.length + index));
  assert.equal(other.take().length, 0);
});

test("the likeliest channel is further on for one who steps, and the last for one who jumps", () => {
  const channels = [1, 2, 3, 4, 5, 9].map((number) => ({ number, scrambled: number === 4 }));
  const after = (last, current) =>
    likelyChannels(lineupOf(channels), { number: current }, last && { number: last }).map(({ number }) =>
      number
    );
  assert.deepEqual([after(2, 3), after(5, 3), after(9, 3), after(undefined, 9)], [[5, 2], [2, 5], [9, 5, 2], [
    1,
    5,
  ]]);
});
