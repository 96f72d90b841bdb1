// From the kernel's tuner to its display and sound card, as `witness` sees and hears it.
import { broadcastCard, inBox, SOUND, witnessReports } from "../support/box.ts";
import { ffprobe, scratchFolder } from "../support/programs.ts";
import { assert, test } from "../support/test.ts";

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
  assert.ok(report.pictures + report.skipped > 50 * seconds * 0.97, "pictures move all the time");
  assert.ok(report.skipped < skippedShare * (report.pictures + report.skipped), `${report.skipped} skipped`);
  assert.equal(report.backwards, 0);
  assert.ok(report.beeps >= seconds - 1);
  assert.ok(Math.abs(report.sound_late_ms.median) <= 15, `sound is ${report.sound_late_ms.median} ms late`);
}

for (const [kind, skippedShare] of [["576i", 0.02], ["720p", 0.02], ["1080i", 0.05]]) {
  test(`the ${kind} card plays smoothly and in sync`, async () => {
    const { report, log } = await watchCard(kind, 20);
    assertGood(report, 20, skippedShare);
    assert.match(log, /1920x1080 at 50 Hz: .* as yuv420p/);
    assert.doesNotMatch(log, /in software/);
  });
}

test("without plane scaling, pictures are scaled in software", async () => {
  const { report, log } = await watchCard("576i", 8, ["vkms.scaling=0"]);
  assertGood(report, 8, 0.05);
  assert.match(log, /scaled in software/);
});

test("it plays with no overlay planes", async () => {
  assertGood((await watchCard("720p", 8, ["vkms.enable_overlay=0"])).report, 8, 0.05);
});

test("a box that is too slow gives up pictures, and keeps the sound and a recording whole", async () => {
  using folder = scratchFolder();
  await broadcastCard(folder.path, "1080i");
  const result = await inBox(
    folder.path,
    `yagi 1080i ${SOUND} --stats stats.json 2>log & yagi=$!; playing log; ctl record >/dev/null; sleep ${SETTLING_SECONDS}
    for _ in $(seq 9); do nice -n -6 timeout 18 sh -c 'while :; do :; done' & rivals+=" $!"; done
    sleep 4; nice -n -10 witness 12; wait $rivals; sleep 2; witness 2.1; kill $yagi; wait $yagi`,
  );
  const [loaded, relieved] = witnessReports(result);
  const log = await Deno.readTextFile(`${folder.path}/log`);
  const said = `${JSON.stringify([loaded, relieved])}\n${log}`;
  assert.match(log, /one picture for each frame/);
  assert.ok(loaded.beeps >= 11 && loaded.pictures > 0 && loaded.backwards === 0, said);
  assert.equal(JSON.parse(await Deno.readTextFile(`${folder.path}/stats.json`)).audio.underruns, 0, said);
  assert.ok(relieved.pictures > 15 && Math.abs(relieved.sound_late_ms.median) <= 15, said);
  const recording = `${/^Recorded (.*\.rec)/m.exec(log)[1]}/00001.ts`;
  const { packets } = await ffprobe(recording, "-select_streams a -show_entries packet=pts_time");
  const gaps = packets.filter(({ pts_time }, index) => pts_time - packets[index - 1]?.pts_time > 0.04);
  assert.deepEqual([gaps, packets.length > 600], [[], true]);
});

test("the first picture is timed by a blank of this run, although the display has been used before", async () => {
  using folder = scratchFolder();
  await broadcastCard(folder.path, "576i");
  const { code, stdout, stderr } = await inBox(
    folder.path,
    `for _ in 1 2; do yagi 576i --audio-device none --duration 1 --json >stats || exit; done; cat stats`,
  );
  assert.equal(code, 0, stderr);
  assert.ok(JSON.parse(stdout).firstPictureMs > 0, stdout);
});
