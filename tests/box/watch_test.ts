// From the kernel's tuner to its display and sound card, as `witness` sees and hears it.
import { broadcast, broadcastCard, inBox, isInSync, SOUND, witnessReports } from "../support/box.ts";
import { makeJoinedClip, MIXED_PARTS } from "../support/joined_clip.ts";
import { ffprobe, scratchFolder } from "../support/programs.ts";
import { SAMPLES, sampleTest } from "../support/samples.ts";
import { assert, assertTiming, markRealTime, test } from "../support/test.ts";

/** Loading the fonts for the first banner holds the rig up: its files are slow. */
const SETTLING_SECONDS = 3;

async function watchCard(kind, seconds, kernel) {
  using folder = scratchFolder();
  await broadcastCard(folder.path, kind);
  const result = await inBox(
    folder.path,
    `yagi ${kind} ${SOUND} 2>log & playing log; sleep ${SETTLING_SECONDS}; witness ${seconds}; kill $!; wait $!`,
    { kernel },
  );
  const [report] = witnessReports(result);
  console.log(kind, kernel ?? "", JSON.stringify(report));
  return { report, log: await Deno.readTextFile(`${folder.path}/log`) };
}

function assertGood(report, seconds, skippedShare) {
  assertTiming(report.pictures + report.skipped > 50 * seconds * 0.97, "pictures move all the time");
  assertTiming(
    report.skipped < skippedShare * (report.pictures + report.skipped),
    `${report.skipped} skipped`,
  );
  assert.equal(report.backwards, 0);
  assertTiming(report.beeps >= seconds - 1, `${report.beeps} beeps`);
  assertTiming(isInSync(report), `sound is ${report.sound_late_ms?.median} ms late`);
}

for (const [kind, skippedShare] of [["576i", 0.02], ["720p", 0.02], ["1080i", 0.05]]) {
  test(`the ${kind} card plays smoothly and in sync`, async () => {
    markRealTime("counts skipped pictures and measures lip sync");
    const { report, log } = await watchCard(kind, 10);
    assertGood(report, 10, skippedShare);
    assert.match(log, /1920x1080 at 50 Hz: .* as yuv420p/);
    assert.doesNotMatch(log, /in software/);
  });
}

test("without plane scaling, pictures are scaled in software", async () => {
  markRealTime("counts skipped pictures and measures lip sync");
  const { report, log } = await watchCard("576i", 6, ["vkms.scaling=0"]);
  assertGood(report, 6, 0.05);
  assert.match(log, /scaled in software/);
});

test("it plays with no overlay planes", async () => {
  markRealTime("counts skipped pictures and measures lip sync");
  assertGood((await watchCard("720p", 6, ["vkms.enable_overlay=0"])).report, 6, 0.05);
});

test("a box that is too slow gives up pictures, and keeps the sound and a recording whole", async () => {
  markRealTime("counts beeps and underruns under a load of its own");
  using folder = scratchFolder();
  await broadcastCard(folder.path, "1080i");
  const result = await inBox(
    folder.path,
    `yagi 1080i ${SOUND} 2>log & yagi=$!; playing log; ctl record >/dev/null; sleep ${SETTLING_SECONDS}
    # The script runs ahead of its busy loops, which run at -6.
    renice -n -10 $$ >/dev/null
    load() { for _ in $(seq $1); do nice -n 4 sh -c 'while :; do :; done' & rivals+=" $!"; done; }
    load 3; wait_until grep ^Showing log; witness 2 >/dev/null; ctl status >moderate.json
    load 6; witness 8; kill $rivals; wait $rivals
    steps=$(grep -c ^Showing log); has_caught_up() { (($(grep -c ^Showing log) > steps)); }
    wait_until has_caught_up; witness 2.1; kill $yagi; wait $yagi`,
  );
  const [loaded, relieved] = witnessReports(result);
  const log = await Deno.readTextFile(`${folder.path}/log`);
  const said = `${JSON.stringify([loaded, relieved])}\n${log}`;
  const { stats } = JSON.parse(await Deno.readTextFile(`${folder.path}/moderate.json`));
  // Three busy loops cost pictures and no sound. With nine the sound may drop out briefly, as the manual says.
  assertTiming(stats.audio.underruns === 0, `${stats.audio.underruns} underruns: ${said}`);
  assertTiming(loaded.beeps >= 7 && loaded.pictures > 0, said);
  assert.equal(loaded.backwards, 0, said);
  assertTiming(relieved.pictures > 15 && isInSync(relieved), said);
  const recording = `${/^Recorded (.*\.rec)/m.exec(log)[1]}/00001.ts`;
  const { packets } = await ffprobe(recording, "-select_streams a -show_entries packet=pts_time");
  const gaps = packets.filter(({ pts_time }, index) => pts_time - packets[index - 1]?.pts_time > 0.04);
  assert.deepEqual([gaps, packets.length > 600], [[], true]);
});

sampleTest("a real capture plays from the tuner to the screen and the sound card", async () => {
  markRealTime("counts pictures");
  using folder = scratchFolder();
  await broadcast(folder.path, "BBC", 506_000_000, `${SAMPLES}/ts/uk-bbcnews-mpeg2-576i.ts`);
  const { code, stdout, stderr } = await inBox(folder.path, `yagi bbc ${SOUND} --duration 8 --json`);
  assert.equal(code, 0, stderr);
  const { video, audio } = JSON.parse(stdout);
  assertTiming(video.shown > 300 && audio.seconds > 6, stdout);
});

test("at the joins of a stream, pictures are not dropped and playback does not stand still", async () => {
  markRealTime("counts pictures against the wall clock");
  using folder = scratchFolder();
  await makeJoinedClip(folder.path, MIXED_PARTS);
  const { code, stdout, stderr } = await inBox(folder.path, `yagi joined.m2t ${SOUND} --json`);
  assert.equal(code, 0, stderr);
  const { video, audio } = JSON.parse(stdout);
  console.log(JSON.stringify({ video, audio }));
  // Of 400 pictures and 10 s, half a second may go at the four joins together.
  assertTiming(video.shown > 400 - 25 && video.repeated < 25 && audio.seconds > 9.5, stdout);
});
