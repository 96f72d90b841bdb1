// How the video stage spares wake-ups and threads.
import { FrameView } from "../../ffi/ffmpeg/frame.ts";
import { coreCount } from "../../ffi/ffmpeg/avutil.ts";
import { decoderThreadsFor } from "../../pipeline/decode/software_decoder.ts";
import { batchedDepth, PLAIN_DEPTH } from "../../pipeline/playback/queue_depth.ts";
import { INTERLACED } from "../support/clips.ts";
import { assert, test } from "../support/test.ts";
import { clipPackets, fakeHardware, openStage } from "./stage_driver.ts";

const MPEG2 = `-c:v mpeg2video -g 12 -bf 2 ${INTERLACED}`;
const small = await clipPackets(MPEG2, { frames: 25 });

/** The queue's length whenever the stage goes to sleep, and whenever it is woken. */
function levelsIn(state, hardware) {
  using stage = openStage(hardware ? "auto" : "off", hardware);
  const { pictures, videoPackets, events } = stage.shared;
  stage.setState(state);
  for (const packet of small) videoPackets.tryPush({ ...packet, generation: 0 }, packet.bytes);
  const levels = [];
  while (levels.length < 4) {
    while (stage.step() !== Infinity);
    levels.push(pictures.length);
    for (const { count } = events.video; events.video.count === count && pictures.hasItem(); pictures.pop()) {
      new FrameView(pictures.headFrameAddress).clear();
    }
    levels.push(pictures.length);
  }
  return levels;
}

test("small pictures are made in batches while they play, on top of the usual reserve", () => {
  assert.deepEqual(levelsIn("play"), [14, 5, 14, 5]);
  assert.deepEqual(levelsIn("buffering"), [6, 5, 6, 5]);
});

test("a hardware decoder's frames, large pictures and stills are not batched", () => {
  assert.deepEqual(levelsIn("play", fakeHardware({ vaapi: {} })), [6, 5, 6, 5]);
  for (const [pixels, durationUs] of [[1280 * 720, 20_000], [720 * 576, 5e6], [720 * 576, NaN]]) {
    assert.equal(batchedDepth(pixels, durationUs), PLAIN_DEPTH);
  }
});

// On one core the decoder is kept, and FFmpeg 7 itself drops the last frame before a change of size.
test("MPEG-2 has one thread up to 576 lines, and loses no picture when it outgrows that", {
  skip: coreCount() === 1,
}, async () => {
  const tall = await clipPackets(MPEG2, { frames: 25, size: "96x720", fromUs: 1_000_000 });
  const threadsOf = ({ codec, bytes }) => decoderThreadsFor(codec, bytes);
  assert.deepEqual([small[0], small[1], tall[0]].map(threadsOf), [1, undefined, Math.min(coreCount(), 6)]);
  using stage = openStage("off");
  stage.setState("play");
  const heights = stage.play([...small, ...tall]).map(({ height }) => height);
  assert.deepEqual(heights, [...Array(50).fill(64), ...Array(50).fill(720)]);
});
