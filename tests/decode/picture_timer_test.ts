import { PictureTimer } from "../../pipeline/decode/picture_timer.ts";
import { assert, test } from "../support/test.ts";

test("frames without a timestamp follow on, with pull-down", () => {
  const timer = new PictureTimer();
  const times = [[1e6, 0], [NaN, 1], [NaN, 0], [2e6, 0]].map(([ptsUs, extra]) =>
    timer.time(ptsUs, 25, extra)
  );
  assert.deepEqual(times, [1e6, 1.04e6, 1.1e6, 2e6]);
});

test("without a frame rate in the stream, it is measured", () => {
  const timer = new PictureTimer();
  for (const ptsUs of [0, NaN, 40000]) timer.time(ptsUs, NaN, 0);
  assert.equal(timer.time(NaN, NaN, 0), 60000);
});
