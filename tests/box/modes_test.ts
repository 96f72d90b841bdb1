// Play modes, judged by the numbers on the screen.
import { assertMovesInSync, broadcastCard, inBox, SOUND, testCard, witnessReports } from "../support/box.ts";
import { scratchFolder, yagi } from "../support/programs.ts";
import { assert, assertTiming, markRealTime, test } from "../support/test.ts";

// The keys, the speed that they lead to, where to start, and for how long to watch.
const MODES = [
  ["pause", 0, 10, 1],
  ["pause forward", 1 / 2, 10, 2],
  ["pause forward forward", 1 / 4, 10, 2],
  ["pause forward forward forward", 1 / 8, 10, 2],
  ["pause backward", -1 / 2, 20, 4],
  ["pause backward backward", -1 / 4, 20, 6],
  ["pause backward backward backward", -1 / 8, 20, 8],
  ["forward", 2, 1, 2],
  ["forward forward", 4, 1, 2],
  ["forward forward forward", 12, 1, 1],
  ["backward", -2, 30, 2],
  ["backward backward", -4, 30, 2],
  ["backward backward backward", -12, 38, 1],
];
/** The 576i card has an independent frame every 0.48 s. */
const GROUP_SECONDS = 0.48;

test("each mode moves at its speed, silently, and play comes back in sync", async () => {
  markRealTime("measures speeds against the wall clock");
  using folder = scratchFolder();
  await yagi([await testCard("576i"), "--record", `${folder.path}/library`]);
  const steps = MODES.map(([keys, , fromSeconds, seconds]) => `
    ctl seek ${fromSeconds}; sleep 0.5; for key in ${keys}; do ctl $key; done; sleep 0.4; witness ${seconds}
    ctl play; sleep 0.6; witness 2.1`);
  const script = `set -e; yagi library/*/*.rec ${SOUND} 2>log & playing log; ctl skip 0; sleep 2
    ${steps.join("")}; ctl quit; wait $!`;
  const reports = witnessReports(await inBox(folder.path, script, { seconds: 300 }));
  for (const [index, [keys, speed, , seconds]] of MODES.entries()) {
    const { first_number: from, last_number: to, first_picture_ms, beeps } = reports[2 * index];
    const elapsedSeconds = seconds - first_picture_ms / 1000;
    const movedSeconds = (to - from) / 50;
    console.log(`${keys}: ${(movedSeconds / elapsedSeconds).toFixed(2)} for ${speed}`);
    const stepSeconds = speed < 0 || speed > 1 ? GROUP_SECONDS : 0.04;
    assert.equal(Math.sign(movedSeconds), Math.sign(speed), keys);
    assertTiming(
      Math.abs(movedSeconds - speed * elapsedSeconds) <= stepSeconds + 0.15 * Math.abs(speed),
      `${keys}: ${from} to ${to}`,
    );
    assert.equal(beeps, 0, keys);
    assertMovesInSync(reports[2 * index + 1], keys, 2);
  }
});

test("live television resumes where it was paused, mutes, and leaves the devices to others when detached", async () => {
  markRealTime("counts pictures and measures lip sync");
  using folder = scratchFolder();
  await broadcastCard(folder.path, "576i");
  const result = await inBox(
    folder.path,
    `set -e; yagi 1 ${SOUND} 2>log & playing log; sleep 3
    witness 5 & watching=$!; sleep 1; ctl pause; wait $watching
    ctl play; witness 1; witness 2.1
    ctl mute; sleep 0.3; witness 2.1; ctl mute
    ctl detach; yagi air/*.ts --display kms ${SOUND} --duration 1 --stats other.json
    ctl attach; sleep 0.3; witness 2.1; ctl quit; wait`,
  );
  const [pausing, resumed, shifted, muted, attached] = witnessReports(result);
  const said = JSON.stringify([pausing, resumed]);
  assertTiming(pausing.longest_still_ms > 2000 && pausing.skipped < 12 && pausing.pictures > 10, said);
  assertTiming(Math.abs(resumed.first_number - pausing.last_number) <= 25 && resumed.pictures > 10, said);
  assertMovesInSync(shifted, "from the timeshift", 2);
  assert.equal(muted.beeps, 0);
  assertTiming(muted.pictures > 40, JSON.stringify(muted));
  const { video, audio } = JSON.parse(await Deno.readTextFile(`${folder.path}/other.json`));
  assertTiming(video.shown > 20 && audio.seconds > 0.5, "another program had the display and the card");
  assertMovesInSync(attached, "after attach", 2);
});
