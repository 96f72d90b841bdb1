import { SharedState } from "../../pipeline/threads/shared_state.ts";
import { DecoderWatchdog } from "../../pipeline/threads/decoder_watchdog.ts";
import { assert, test } from "../support/test.ts";

function watch(route) {
  const shared = SharedState.create();
  const events = [];
  const watchdog = new DecoderWatchdog(shared, {
    onHungRoutes: (routes) => events.push(routes),
    onAbandoned: (route) => events.push(`abandoned ${route}`),
  });
  const tick = (count) => Array.from({ length: count }, () => watchdog.tick());
  shared.decoderCalls.route = route;
  shared.markStep("video");
  return { shared, events, tick };
}

test("calls that return are left alone, however many ticks find one under way", () => {
  const { shared, events, tick } = watch("v4l2m2m");
  for (let step = 0; step < 20; step++) {
    shared.decoderCalls.run(() => tick(4));
    shared.markStep("video");
    shared.markStep("video");
  }
  assert.deepEqual([events, shared.decoderCalls.wasInterrupted], [[], false]);
});

test("a decoder that is slow to open is not interrupted", () => {
  const { shared: { decoderCalls }, tick } = watch(null);
  decoderCalls.open("v4l2m2m", () => tick(10));
  assert.deepEqual([decoderCalls.route, decoderCalls.wasInterrupted], ["v4l2m2m", false]);
});

test("a slow software step is not blamed on a route", () => {
  const { events, tick } = watch(null);
  tick(30);
  assert.deepEqual(events, []);
});

test("only a V4L2 decoder is interrupted, and a route that works again is no longer called hung", () => {
  for (const [route, isInterrupted] of [["v4l2m2m", true], ["vaapi", false]]) {
    const { shared, events, tick } = watch(route);
    shared.decoderCalls.run(() => tick(5));
    shared.markStep("video");
    assert.deepEqual([events, shared.decoderCalls.wasInterrupted], [[[route]], isInterrupted]);
    shared.video.decodedFrames += 99;
    tick(1);
    assert.equal(events.length, 1);
    shared.video.decodedFrames++;
    tick(1);
    assert.deepEqual(events, [[route], []]);
  }
});

test("a call that has returned cannot be abandoned", () => {
  const { decoderCalls } = SharedState.create();
  const call = decoderCalls.run(() => decoderCalls.current);
  assert.equal(decoderCalls.abandon(call), false);
});
