import { Board } from "../../pipeline/threads/board.ts";
import { DecoderWatchdog } from "../../pipeline/threads/decoder_watchdog.ts";
import { assert, test } from "../support/test.ts";

function watch(route) {
  const board = Board.create();
  const events = [];
  const watchdog = new DecoderWatchdog(board, {
    onHungRoutes: (routes) => events.push(routes),
    onAbandoned: (route) => events.push(`abandoned ${route}`),
  });
  const tick = (count) => Array.from({ length: count }, () => watchdog.tick());
  board.decoderCalls.route = route;
  board.markStep("video");
  return { board, events, tick };
}

test("calls that return are left alone, however many ticks find one under way", () => {
  const { board, events, tick } = watch("v4l2m2m");
  for (let step = 0; step < 20; step++) {
    board.decoderCalls.run(() => tick(4));
    board.markStep("video");
    board.markStep("video");
  }
  assert.deepEqual([events, board.decoderCalls.wasInterrupted], [[], false]);
});

test("a decoder that is slow to open is not interrupted", () => {
  const { board: { decoderCalls }, tick } = watch(null);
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
    const { board, events, tick } = watch(route);
    board.decoderCalls.run(() => tick(5));
    board.markStep("video");
    assert.deepEqual([events, board.decoderCalls.wasInterrupted], [[[route]], isInterrupted]);
    board.cells.decodedFrames += 99;
    tick(1);
    assert.equal(events.length, 1);
    board.cells.decodedFrames++;
    tick(1);
    assert.deepEqual(events, [[route], []]);
  }
});

test("a call that has returned cannot be abandoned", () => {
  const { decoderCalls } = Board.create();
  const call = decoderCalls.run(() => decoderCalls.current);
  assert.equal(decoderCalls.abandon(call), false);
});
