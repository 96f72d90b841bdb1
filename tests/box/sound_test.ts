// Lip sync on the kernel's loopback card.
import { broadcastCard, inBox, isInSync, SOUND, testCard, witnessReports } from "../support/box.ts";
import { scratchFolder } from "../support/programs.ts";
import { assert, assertTiming, markRealTime, test } from "../support/test.ts";

test("from a tuner, the sound is as early or late as was asked", async () => {
  markRealTime("measures lip sync");
  using folder = scratchFolder();
  await broadcastCard(folder.path, "576i");
  // Beeps come each second, so `witness` cannot tell half a second early from half a second late.
  const delaysMs = [-450, 450, -120, 0];
  await Deno.writeTextFile(`${folder.path}/yagi.toml`, `audio_delay_ms = ${delaysMs[0]}\n`);
  const steps = delaysMs.map((delayMs) => `ctl delay ${delayMs} >/dev/null; sleep 1.5; witness 4`).join("\n");
  const reports = witnessReports(
    await inBox(
      folder.path,
      `yagi 576i ${SOUND} 2>log & playing log; sleep 3\n${steps}\nkill $!; wait $!`,
    ),
  );
  const lateMs = reports.map((report) => report.sound_late_ms?.median);
  console.log(JSON.stringify({ delaysMs, lateMs, skipped: reports.map(({ skipped }) => skipped) }));
  delaysMs.forEach((delayMs, index) =>
    assertTiming(isInSync(reports[index], delayMs), JSON.stringify(reports[index]))
  );
  assertTiming(reports.every(({ beeps }) => beeps >= 3), JSON.stringify(reports));
});

test("sound begins, in sync, when the card comes late, and after the player has been held up", async () => {
  markRealTime("measures lip sync");
  using folder = scratchFolder();
  await Deno.copyFile(await testCard("576i"), `${folder.path}/card.m2t`);
  const reports = witnessReports(
    await inBox(
      folder.path,
      `mv /dev/snd /dev/away
    yagi card.m2t ${SOUND} --stats stats.json 2>log & playing log; wait_until grep "without sound" log
    mv /dev/away /dev/snd; wait_until grep "is back" log; witness 4
    kill -STOP $!; sleep 0.6; kill -CONT $!; sleep 1; witness 4
    kill $!; wait $!`,
    ),
  );
  assert.equal(reports.length, 2);
  for (const report of reports) assertTiming(report.beeps >= 3 && isInSync(report), JSON.stringify(reports));
  assert.match(await Deno.readTextFile(`${folder.path}/log`), /playing without sound[^]*is back/);
  assert.ok(JSON.parse(await Deno.readTextFile(`${folder.path}/stats.json`)).audio.underruns >= 1);
});
