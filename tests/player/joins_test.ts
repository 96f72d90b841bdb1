// Streams that change under way, played in real time.
import { Player } from "../../mod.ts";
import { H264, HEVC, INTERLACED, joinFiles, makeClip, pngSize } from "../support/clips.ts";
import { scratchFolder } from "../support/programs.ts";
import { assert, test } from "../support/test.ts";

async function playJoined(parts) {
  using folder = scratchFolder();
  const paths = [];
  for (const part of parts) {
    paths.push(await makeClip(`${folder.path}/${paths.length}.m2t`, { seconds: 2, ...part }));
  }
  const states = [];
  let startMs;
  const onEvent = ({ type, state }) => {
    if (type === "state") states.push(state);
    if (state === "play") startMs ??= performance.now();
  };
  await using player = new Player({ display: "none", audioDevice: "none", onEvent });
  await player.play(await joinFiles(`${folder.path}/joined.m2t`, paths));
  assert.deepEqual(states, ["stop", "buffering", "play", "stop"]);
  return {
    ...player.stats,
    seconds: (performance.now() - startMs) / 1000,
    size: pngSize(await player.screenshot()),
  };
}

const pids = (first, service) =>
  `-mpegts_start_pid ${first} -mpegts_pmt_start_pid ${first + 900} -mpegts_service_id ${service}`;

test("parts with other codecs, PIDs, sizes, sound formats and clocks play through", async () => {
  const { video, audio, seconds, size } = await playJoined([
    { size: "720x576", video: `-c:v mpeg2video -bf 2 ${INTERLACED}`, mux: "-output_ts_offset 5000" },
    { size: "640x360", rate: 50, video: H264, audio: "-c:a ac3 -ac 6", mux: pids(300, 7) },
    { video: HEVC, audio: "-c:a aac -ar 44100", mux: `${pids(400, 8)} -output_ts_offset 95441` },
    {
      video: `${H264} ${INTERLACED}`,
      audio: "-c:a aac -ac 2",
      mux: "-mpegts_flags latm -output_ts_offset 60",
    },
    {
      size: "352x288",
      video: "-c:v mpeg2video -aspect 4:3",
      audio: "-c:a eac3 -ar 32000",
      mux: "-output_ts_offset 58",
    },
  ]);
  // Under half a second in all, which is stricter than at each of the four joins.
  assert.ok(video.decoded > 300 - 12, `${video.decoded} of 300 frames`);
  assert.ok(video.shown + video.dropped > 400 - 12, `${video.shown} and ${video.dropped} of 400 pictures`);
  assert.ok(audio.seconds > 9.5, `${audio.seconds} of 10 s of sound`);
  assert.ok(seconds > 9.5 && seconds < 11, `took ${seconds} s`);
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
  const { video, audio, seconds } = await playJoined([{}, { video: null, mux: pids(300, 2) }, {
    audio: null,
    mux: pids(400, 3),
  }]);
  assert.ok(video.decoded >= 98, `${video.decoded} of 100 frames`);
  assert.ok(audio.seconds > 3.8, `${audio.seconds} of 4 s of sound`);
  assert.ok(seconds > 5.5 && seconds < 7, `took ${seconds} s`);
});
