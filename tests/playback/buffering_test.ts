import { startTimeUs, thresholdReached } from "../../pipeline/playback/buffering.ts";
import { PcmTrack } from "../../pipeline/playback/pcm_track.ts";
import { UnderrunWatch } from "../../pipeline/playback/underrun.ts";
import { assert, test } from "../support/test.ts";

const track = (oldestMs, endMs) => ({ present: true, oldestUs: oldestMs * 1000, endUs: endMs * 1000 });
const ABSENT = { present: false, oldestUs: NaN, endUs: NaN };
const levels = (video, audio, more) => ({ video, audio, exhausted: false, decoders: "full", ...more });

test("the real example: sound from 20.302 s, the first decodable picture at 21.510 s", () => {
  // Each audio packet holds six frames of 24 ms; the last starts at 21.886 s.
  const reachedAt = [];
  for (let packetMs = 20302; packetMs < 22200; packetMs += 144) {
    if (thresholdReached(levels(track(21510, 22490), track(20302, packetMs + 144)))) reachedAt.push(packetMs);
  }
  assert.equal(reachedAt[0], 21886);
  assert.equal(
    thresholdReached(levels(track(NaN, NaN), track(20302, 22030))),
    false,
    "video from 20.890 s is no use",
  );

  const startUs = startTimeUs(levels(track(21510, 22490), track(20302, 22030)));
  assert.equal(startUs, 21_510_000);
  const sound = new PcmTrack(48000, 4);
  sound.seek(startUs);
  let droppedFrames = 0;
  for (let timeMs = 20302; timeMs < 22030; timeMs += 24) {
    droppedFrames += 1152 - sound.append(timeMs * 1000, new Uint8Array(1152 * 4));
  }
  assert.equal(droppedFrames / 48000, 1.208);
});

test("both buffers must reach the threshold, whichever starts later", () => {
  assert.equal(thresholdReached(levels(track(0, 1449), track(1000, 3000))), false);
  assert.equal(thresholdReached(levels(track(0, 1450), track(1000, 3000))), true);
  assert.equal(thresholdReached(levels(track(0, 3000), track(1000, 1449))), false);
  assert.equal(thresholdReached(levels(track(0, 200), track(0, 200)), 200_000), true);
});

test("playback waits for a full display queue", () => {
  for (const decoders of ["working", "starved"]) {
    assert.equal(thresholdReached(levels(track(0, 900), track(0, 900), { decoders })), false);
  }
});

test("radio and silent video never wait for the other", () => {
  assert.equal(thresholdReached(levels(ABSENT, track(0, 450), { decoders: "starved" })), true);
  assert.equal(thresholdReached(levels(track(0, 450), ABSENT)), true);
});

test("a track may begin 3.5 s late, but one that never comes is given up", () => {
  assert.equal(thresholdReached(levels(track(NaN, NaN), track(0, 3950), { decoders: "starved" })), false);
  assert.equal(thresholdReached(levels(track(NaN, NaN), track(0, 4500), { decoders: "starved" })), true);
});

test("a stream shorter than the threshold plays once it is decoded", () => {
  const short = (decoders) => levels(track(0, 40), track(NaN, NaN), { exhausted: true, decoders });
  assert.equal(thresholdReached(short("working")), false);
  assert.equal(thresholdReached(short("starved")), true);
});

test("an underrun is when every track has run out", () => {
  const watch = new UnderrunWatch();
  assert.equal(watch.review(levels(track(0, 1800), track(0, 1400)), 1_000_000).nextReviewUs, 400_000);
  assert.equal(watch.review(levels(track(0, 1800), track(0, 1400)), 1_500_000).underrun, false);
  assert.equal(watch.review(levels(track(0, 1800), track(0, 1400)), 1_800_000).underrun, true);
});

test("sound that keeps coming late is an underrun, and sound that has stopped is not", () => {
  const underruns = (audioEndMs) => {
    const watch = new UnderrunWatch();
    return [1000, 1100, 1200, 1300, 1400].map((ms) =>
      watch.review(levels(track(0, ms + 800), track(0, audioEndMs(ms))), ms * 1000).underrun
    );
  };
  assert.ok(underruns((ms) => ms - 50).includes(true));
  assert.ok(!underruns(() => 950).includes(true));
});
