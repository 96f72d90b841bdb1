// What ingest queues for a playlist, to the microsecond. No clock runs: every item fits in the rings.
import { DEMUXERS } from "../../pipeline/demux/demuxers.ts";
import { PcmSupply } from "../../pipeline/output/sound/pcm_supply.ts";
import { runIngest } from "../../pipeline/player/ingest/ingest.ts";
import { SharedState } from "../../pipeline/threads/shared_state.ts";
import { H264, HEVC, makeClip } from "../support/clips.ts";
import { scratchFolder } from "../support/programs.ts";
import { assert, test } from "../support/test.ts";

async function ingest([first, ...rest]) {
  const shared = SharedState.create();
  const common = { generation: 0, selection: {} };
  const target = { seconds: 0, exact: false, keyframeDirection: 0, imageSeconds: 2 };
  const reports = [];
  const commands = [
    { type: "seekable", path: first, target, ...common },
    ...rest.map((path) => ({ type: "append", path, imageSeconds: 2, ...common })),
  ];
  await runIngest(commands, shared, -1, (report) => reports.push(report), DEMUXERS);
  assert.deepEqual(reports.filter((report) => report.failure || report.type === "failure"), []);
  const items = [[]];
  for (let packet; (packet = shared.videoPackets.peek(0)); shared.videoPackets.pop()) {
    if (packet.sizeBytes) items.at(-1).push(packet.timeUs);
    else items.push([]);
  }
  return { shared, items: items.slice(0, -1).map((times) => times.sort((a, b) => a - b)) };
}

const SMALL = { seconds: 0.4, size: "160x90" };

test("each item's first picture comes one frame period after the last one's, and a still lasts its time", async () => {
  using folder = scratchFolder();
  const parts = [
    [10, 40_000, {}],
    [20, 20_000, { video: H264, rate: 50, audio: "-c:a aac", mux: "-output_ts_offset 95443" }],
    [1, 2_000_000, { seconds: 0.04, audio: null }],
    [12, 1e6 / 30, { video: HEVC, rate: 30, audio: null }],
    [10, 40_000, { audio: "-c:a ac3 -af asetpts=PTS-0.2/TB", mux: "-muxdelay 2" }],
    [10, 40_000, {}],
  ];
  const paths = [];
  for (const [index, [, , options]] of parts.entries()) {
    paths.push(await makeClip(`${folder.path}/${index}.ts`, { ...SMALL, ...options }));
  }
  const { items } = await ingest(paths);
  assert.deepEqual(items.map((times) => times.length), parts.map(([pictures]) => pictures));
  items.slice(1).forEach(([firstUs], index) => {
    const stepUs = firstUs - items[index].at(-1);
    assert.ok(Math.abs(stepUs - parts[index][1]) < 1, `${stepUs} us after item ${index}`);
  });
});

test("sound is cut to the pictures, and joined with no click and no long silence", async () => {
  using folder = scratchFolder();
  const paths = [];
  for (const [index, audio] of ["-c:a mp2", "-c:a aac", "-c:a ac3 -ar 44100", "-c:a mp2"].entries()) {
    // The sound begins before the pictures and ends after them, so each cut falls in mid-wave.
    const video = "-c:v mpeg2video -vf trim=0.12:0.52 -fps_mode passthrough";
    const sound = `sine=f=${101 + 16 * index}:r=48000`;
    paths.push(await makeClip(`${folder.path}/${index}.ts`, { ...SMALL, seconds: 0.7, video, audio, sound }));
  }
  const { shared, items } = await ingest(paths);
  using supply = new PcmSupply(shared, { rateHz: 48000, channels: 2, sampleBytes: 2 });
  supply.seek(items[0][0]);
  supply.fillUntil(items[0][0] + 2e6);
  const left = new Int16Array(supply.unwritten().slice().buffer).filter((_, index) => index % 2 === 0);
  assert.ok(Math.abs(left.length - 4 * 0.4 * 48000) < 250, `${left.length} samples`);
  const peak = left.reduce((most, sample) => Math.max(most, sample));
  let [steepest, quiet, longestQuiet] = [0, 0, 0];
  // The decoder's first frame is the start of playback, and no join.
  for (let index = 4800; index < left.length; index++) {
    steepest = Math.max(steepest, Math.abs(left[index] - left[index - 1]));
    quiet = Math.abs(left[index]) < peak / 50 ? quiet + 1 : 0;
    longestQuiet = Math.max(longestQuiet, quiet);
  }
  // A sine of 149 Hz moves by 2% of its peak in a sample.
  assert.ok(peak > 2000 && steepest < 0.04 * peak, `a step of ${steepest} in a sine of ${peak}`);
  assert.ok(longestQuiet < 0.025 * 48000, `${longestQuiet} silent samples`);
});
