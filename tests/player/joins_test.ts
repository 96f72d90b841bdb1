// Streams that change under way. Every picture must reach the display stage. Whether it is then shown or dropped as late
// depends on the machine's load, so that is left to a real-time test in tests/box/watch_test.ts.
import { Player } from "../../mod.ts";
import { H264, INTERLACED, pngSize } from "../support/clips.ts";
import { makeJoinedClip, MIXED_PARTS, pids } from "../support/joined_clip.ts";
import { scratchFolder } from "../support/programs.ts";
import { assert, test } from "../support/test.ts";

async function playJoined(parts) {
  using folder = scratchFolder();
  const path = await makeJoinedClip(folder.path, parts);
  const states = [];
  const onEvent = ({ type, state }) => {
    if (type === "state") states.push(state);
  };
  await using player = new Player({ display: "none", audioDevice: "none", onEvent });
  await player.play(path);
  assert.deepEqual(states, ["stop", "buffering", "play", "stop"]);
  return {
    ...player.stats,
    size: pngSize(await player.screenshot()),
  };
}

test("parts with other codecs, PIDs, sizes, sound formats and clocks play through", async () => {
  const { video, audio, size } = await playJoined(MIXED_PARTS);
  // Under half a second in all, which is stricter than at each of the four joins.
  assert.ok(video.decoded > 300 - 12, `${video.decoded} of 300 frames`);
  assert.ok(video.shown + video.dropped > 400 - 12, `${video.shown} and ${video.dropped} of 400 pictures`);
  assert.ok(audio.seconds > 9.5, `${audio.seconds} of 10 s of sound`);
  assert.equal(size, "384x288");
});

test("size, shape, interlacing and channels change on the same PIDs and codecs", async () => {
  const { video, audio, size } = await playJoined([
    { video: H264, audio: "-c:a ac3 -ac 2" },
    { size: "512x288", video: `${H264} ${INTERLACED}`, audio: "-c:a ac3 -ac 6", mux: "-output_ts_offset 2" },
    { size: "512x288", video: `${H264} -aspect 4:3`, audio: "-c:a ac3 -ac 1", mux: "-output_ts_offset 4" },
  ]);
  assert.ok(video.decoded >= 148, `${video.decoded} of 150 frames`);
  assert.ok(video.shown + video.dropped >= 194, `${video.shown} and ${video.dropped} of 200 pictures`);
  assert.ok(audio.seconds > 5.8, `${audio.seconds} of 6 s of sound`);
  assert.equal(size, "384x288");
});

test("television, radio and silent video follow one another", async () => {
  const { video, audio } = await playJoined([{}, { video: null, mux: pids(300, 2) }, {
    audio: null,
    mux: pids(400, 3),
  }]);
  assert.ok(video.decoded >= 98, `${video.decoded} of 100 frames`);
  assert.ok(audio.seconds > 3.8, `${audio.seconds} of 4 s of sound`);
});
