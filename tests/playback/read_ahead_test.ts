import { hasReadEnough, ReadAhead } from "../../pipeline/playback/read_ahead.ts";
import { assert, test } from "../support/test.ts";

const at = (endSeconds, more) => ({ endUs: endSeconds * 1e6, showFromUs: NaN, videoPackets: 30, ...more });

test("a file is read at full speed for a second, and then twice as fast as it plays", () => {
  const readAhead = new ReadAhead();
  const isAhead = (endSeconds, nowSeconds) => readAhead.isAhead(at(endSeconds), nowSeconds * 1e6);
  assert.deepEqual([isAhead(NaN, 0), isAhead(50, 7), isAhead(51, 7), isAhead(51.1, 7)], [
    false,
    false,
    false,
    true,
  ]);
  assert.deepEqual([isAhead(57, 10), isAhead(57.1, 10)], [false, true]);
});

test("nothing is held back from a decoder that is short of packets, or before the place of an exact seek", () => {
  const readAhead = new ReadAhead();
  const showFromUs = 9e6;
  for (const seconds of [0, 8, 9, 10]) assert(!readAhead.isAhead(at(seconds, { showFromUs }), 0));
  assert(readAhead.isAhead(at(11, { showFromUs }), 0));
  assert(!readAhead.isAhead(at(11, { showFromUs, videoPackets: 5 }), 0));
});

test("the time in which the decoder loads does not count", () => {
  const readAhead = new ReadAhead();
  assert(!readAhead.isAhead(at(0, { isDecoderLoading: true }), 0));
  assert(readAhead.isAhead(at(1.1, { isDecoderLoading: true }), 5e6));
  assert.deepEqual([3, 3.1].map((seconds) => readAhead.isAhead(at(seconds), 6e6)), [false, true]);
});

test("three seconds beyond the clock are enough, unless the decoder is short of packets or a time is unknown", () => {
  assert.deepEqual([13, 13.1].map((seconds) => hasReadEnough(at(seconds), 10e6)), [false, true]);
  assert(!hasReadEnough(at(60, { videoPackets: 5 }), 10e6));
  assert(!hasReadEnough(at(NaN), 10e6) && !hasReadEnough(at(60), NaN));
});
