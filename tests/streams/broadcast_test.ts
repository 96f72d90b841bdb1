// One service's batches and their viewers, with no source.
import { ServiceBroadcast } from "../../pipeline/record/service_broadcast.ts";
import { assert, test } from "../support/test.ts";

const batch = (value) => new Uint8Array(100).fill(value);
const broadcastWith = (limits) =>
  new ServiceBroadcast({ maxLagBytes: 1000, maxStallMs: 1e6, ...limits }, () => {});

test("viewers get the same memory, a late one from the last keyframe, and what all have read is freed", async () => {
  const broadcast = broadcastWith();
  using first = broadcast.join();
  const [one, two] = [batch(1), batch(2)];
  broadcast.push(one, 0);
  broadcast.push(two, 40);
  using second = broadcast.join();
  assert.equal(await first.read(), one);
  assert.equal(await first.read(), two);
  const late = await second.read();
  assert.deepEqual([late.buffer === two.buffer, late.byteOffset], [true, 40]);
  broadcast.push(batch(3), 0);
  assert.deepEqual([one.buffer.detached, two.buffer.detached], [true, false]);
  broadcast.end();
  assert.deepEqual([await first.read(), await first.read(), await first.ended], [batch(3), null, "ended"]);
});

test("a viewer is dropped just past the bound, and what it was writing stays whole", async () => {
  const broadcast = broadcastWith();
  using quick = broadcast.join();
  using slow = broadcast.join();
  broadcast.push(batch(0), 0);
  await quick.read();
  const writing = await slow.read();
  for (let count = 1; count <= 12; count++) {
    broadcast.push(batch(count), 0);
    assert.deepEqual(await quick.read(), batch(count));
    assert.equal(broadcast.viewerCount, count <= 10 ? 2 : 1);
  }
  assert.deepEqual([await slow.ended, await slow.read(), writing], ["too-slow", null, batch(0)]);
});

test("a viewer that takes nothing is dropped in time, but not one that has nothing to take", async () => {
  const broadcast = broadcastWith({ maxStallMs: 20 });
  using waiting = broadcast.join();
  using stalled = broadcast.join();
  broadcast.push(batch(0), 0);
  await waiting.read();
  assert.equal(await stalled.ended, "too-slow");
  assert.equal(broadcast.viewerCount, 1);
});

test("after a group of pictures too long to keep, a new viewer waits for the next keyframe", async () => {
  const broadcast = broadcastWith();
  using first = broadcast.join();
  for (let count = 0; count < 9; count++) {
    broadcast.push(batch(count), count ? -1 : 0);
    await first.read();
  }
  using second = broadcast.join();
  const reading = second.read();
  broadcast.push(batch(9), -1);
  broadcast.push(batch(10), 70);
  assert.deepEqual(await reading, batch(10).subarray(70));
});
