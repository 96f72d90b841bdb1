// The broadcaster's clock against ours, in simulated time.
import { PcmSupply } from "../../pipeline/output/sound/pcm_supply.ts";
import { SimulatedSoundCard } from "../../pipeline/output/sound/sound_card.ts";
import { SoundFeed } from "../../pipeline/output/sound/sound_feed.ts";
import { Clock } from "../../pipeline/playback/clock.ts";
import { DriftFollower } from "../../pipeline/playback/drift_follower.ts";
import { Timeline } from "../../pipeline/playback/timeline.ts";
import { UnderrunWatch } from "../../pipeline/playback/underrun.ts";
import { SharedState } from "../../pipeline/threads/shared_state.ts";
import { emptyPacket } from "../../pipeline/threads/packet_ring.ts";
import { ffmpeg } from "../support/programs.ts";
import { assert, test } from "../support/test.ts";

const HOUR_US = 3600e6;
const STEP_US = 170_000;

/** The first wrap comes after a minute, and the second 26.5 hours later. */
function broadcastFor(hours, ppm, follower) {
  const levels = { video: { present: true, endUs: NaN }, audio: { present: true, endUs: NaN } };
  const timeline = new Timeline((kind, _frame, _timeUs, endUs) => levels[kind].endUs = endUs);
  timeline.setTracks(true, true);
  const tracks = [["video", 3600, 0], ["audio", 2160, 2160]].map(([kind, stepTicks, durationTicks]) => ({
    kind,
    stepTicks,
    ticks: 0,
    frame: { bytes: new Uint8Array(0), durationTicks, keyframe: true },
  }));
  const clock = new Clock({});
  clock.set(-450_000, 0, 1);
  const underruns = new UnderrunWatch();
  const seen = { leastUs: Infinity, maxUs: 0, underrunHour: null, wraps: 0 };
  let seed = 1;
  for (let nowUs = 0; nowUs < hours * HOUR_US; nowUs += STEP_US) {
    seed = seed * 48271 % 2147483647;
    const arrivedTicks = (nowUs * (1 + ppm / 1e6) + seed % 150_000) * 0.09;
    for (const track of tracks) {
      for (; track.ticks <= arrivedTicks; track.ticks += track.stepTicks) {
        const ptsTicks = (track.ticks + 2 ** 33 - 60 * 90_000) % 2 ** 33;
        if (track.kind === "audio" && ptsTicks < track.frame.ptsTicks) seen.wraps++;
        track.frame.ptsTicks = track.frame.dtsTicks = ptsTicks;
        timeline.push(track.kind, track.frame);
      }
    }
    const bufferUs = levels.audio.endUs - clock.timeAtUs(nowUs);
    if (underruns.review(levels, clock.timeAtUs(nowUs)).underrun) {
      return { ...seen, underrunHour: nowUs / HOUR_US };
    }
    clock.nudge(follower?.observe(bufferUs, nowUs) ?? 0);
    seen.leastUs = Math.min(seen.leastUs, bufferUs);
    seen.maxUs = Math.max(seen.maxUs, bufferUs);
  }
  return seen;
}

for (const ppm of [100, -100]) {
  test(`48 hours at ${ppm} ppm, across two wraps, have no underrun and no growth`, () => {
    const { leastUs, maxUs, underrunHour, wraps } = broadcastFor(48, ppm, new DriftFollower());
    assert.deepEqual({ underrunHour, wraps }, { underrunHour: null, wraps: 2 });
    // Arrival alone spreads it from 450 to 624 ms.
    assert.ok(leastUs > 410_000 && maxUs < 665_000, `${leastUs} to ${maxUs}`);
  });
}

test("without following, the same broadcasts drain the buffer or make it grow", () => {
  assert.ok(broadcastFor(3, -100).underrunHour > 1);
  assert.ok(broadcastFor(3, 100).maxUs > 1_500_000);
});

test("a step in the buffer's length is worked off without being learnt as drift", () => {
  const follower = new DriftFollower();
  let [bufferUs, leastUs] = [500_000, Infinity];
  for (let nowUs = 0; nowUs < 3 * HOUR_US; nowUs += STEP_US) {
    if (nowUs === 1000 * STEP_US) bufferUs += 2e6;
    bufferUs -= follower.observe(bufferUs, nowUs);
    leastUs = Math.min(leastUs, bufferUs);
    assert.ok(Math.abs(follower.ppm) <= 500);
  }
  assert.ok(leastUs > 470_000 && Math.abs(bufferUs - 500_000) < 1000, `${leastUs} ${bufferUs}`);
});

for (const [ppm, hasAudio] of [[300, 1], [-300, 1], [300, 0]]) {
  test(`${hasAudio ? "resampling" : "silence"} runs the card's clock at ${ppm} ppm, with no gap`, async () => {
    const { bytes } = await ffmpeg("-f lavfi -i sine=f=1000:r=48000:d=0.2 -b:a 64k -f mp2 -");
    const shared = SharedState.create();
    shared.audio.driftPpm = ppm;
    shared.ingest.hasAudio = hasAudio;
    shared.clock.set(0, 0, 1);
    const packet = { ...emptyPacket(), codec: "mp2", timeUs: 0, endUs: 24_000 };
    let nowUs = 0;
    const card = new SimulatedSoundCard(() => nowUs);
    using feed = new SoundFeed(card, new PcmSupply(shared, card.format), shared, () => nowUs);
    for (; nowUs < 100e6; nowUs += feed.feed() * 1000) {
      while (hasAudio && shared.audioPackets.tryPush(packet, bytes.subarray(192, 384))) {
        [packet.timeUs, packet.endUs] = [packet.endUs, packet.endUs + 24_000];
      }
    }
    assert.ok(
      Math.abs(shared.clock.timeAtUs(nowUs) - nowUs - 100 * ppm) < 1000,
      `${shared.clock.timeAtUs(nowUs)}`,
    );
    assert.equal(shared.audio.audioUnderruns, 0);
    if (hasAudio) assert.ok(Math.abs(shared.audio.audioSeconds - 100) < 0.3);
  });
}
