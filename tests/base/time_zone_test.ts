import { mustRun, ROOT, scratchFolder, yagi } from "../support/programs.ts";
import { assert, test } from "../support/test.ts";

const BERLIN = "/usr/share/zoneinfo/Europe/Berlin";
/** Winter, summer, and either side of Europe's change to summer time. */
const TIMES = ["2027-01-05T23:30Z", "2027-07-05T18:15Z", "2027-03-28T00:59Z", "2027-03-28T01:00Z"];
const SCRIPT = `
  import { boxZoneAt } from "${ROOT}/pipeline/base/time_zone.ts";
  import { parseRecordingFolderName, recordingFolderName } from "${ROOT}/pipeline/storage/folder_name.ts";
  for (const time of ${JSON.stringify(TIMES)}) {
    const name = recordingFolderName(new Date(time), 1, 0);
    console.log(name, boxZoneAt(Date.parse(time)), parseRecordingFolderName(name).start / 1000);
  }`;

test("local time is what date says, however TZ is written", async () => {
  using folder = scratchFolder();
  Deno.copyFileSync(BERLIN, `${folder.path}/Home`);
  Deno.writeTextFileSync(`${folder.path}/times`, TIMES.join("\n"));
  const zones = ["CET-1CEST,M3.5.0,M10.5.0/3", "<-0330>3:30", "NZST-12NZDT,M9.5.0,M4.1.0/3", "Asia/Kolkata"];
  const paths = [`:${BERLIN}`, `${folder.path}/Home`];
  for (const env of [...[...zones, ...paths].map((TZ) => ({ TZ })), { TZ: "Home", TZDIR: folder.path }]) {
    const date = await mustRun("date", ["-f", `${folder.path}/times`, "+%F.%H.%M.1-0.rec %:z %s"], {
      env,
    });
    const ours = await mustRun(Deno.execPath(), ["eval", SCRIPT], { env: { ...env, NO_COLOR: "1" } });
    assert.equal(ours.stdout, date.stdout, env.TZ);
  }
});

test("timers follow a TZ rule, --title may look like a day, and an unknown zone is reported", async () => {
  using folder = scratchFolder();
  Deno.writeTextFileSync(`${folder.path}/list.m3u`, "#EXTM3U\n#EXTINF:-1,One\nhttp://127.0.0.1:1/one\n");
  const places = ["--channels", `${folder.path}/list.m3u`, "--state-dir", folder.path, "--json"];
  const timers = (TZ, ...words) => yagi(["timers", ...words, ...places], { env: { TZ } });
  const added = await timers("<+0545>-5:45", "add", "1", "20:15", "21:00", "--title", "Today");
  const { start, title } = JSON.parse(added.stdout).timer;
  assert.deepEqual([start.slice(11, 16), title], ["14:30", "Today"]);
  assert.match((await timers("Europe/Berln")).stderr, /TZ="Europe\/Berln" is not known/);
});
