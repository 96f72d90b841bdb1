import { broadcast, inBox, testCard } from "../support/box.ts";
import { ffprobe, scratchFolder } from "../support/programs.ts";
import { assert, test } from "../support/test.ts";

test("a timer takes the only tuner, shows a conflict, and resumes after a crash", async () => {
  using folder = scratchFolder();
  const card = await testCard("576i");
  for (const [name, frequencyHz] of [["One", 474e6], ["Two", 482e6]]) {
    await broadcast(folder.path, name, frequencyHz, card, "DELIVERY_SYSTEM = DVBT\n\tSERVICE_ID = 1");
  }
  const settings = "adapter = 0\nmargin_before_minutes = 0\nmargin_after_minutes = 0\n";
  await Deno.writeTextFile(`${folder.path}/yagi.toml`, settings);
  const { code, stdout, stderr } = await inBox(
    folder.path,
    `logged() { for _ in $(seq 300); do grep -qs "$1" $2 && return; sleep 0.15; done; cat $2 >&2; exit 1; }
    yagi One --display none --audio-device none 2>first.log & playing first.log
    yagi timers add Two now 1h Film >/dev/null; logged "Recording to" first.log
    ctl timer add One now 10m Rival; ctl timer remove 2 >/dev/null
    has_recorded() { (($(cat state/recordings/Film/*/00001.ts | wc -c) > 1000000)); }
    wait_until has_recorded; kill -9 $!; wait
    yagi Two --display none --audio-device none 2>second.log & logged "Recording to" second.log
    ctl timers
    ctl timer add Two now 10s Short >/dev/null; logged "Recorded .*Short" second.log
    ctl timer remove 1 >/dev/null; ctl timers; ctl quit >/dev/null; wait`,
    { seconds: 300 },
  );
  assert.equal(code, 0, stderr);
  assert.doesNotMatch(stderr, /No Yagi is running/);
  const [rival, resumed, after] = stdout.trim().split("\n").map((line) => JSON.parse(line));
  assert.match(rival.conflicts.join(), /^"Rival" on One.*recording "Film"$/);
  assert.deepEqual(resumed.timers.map(({ title, recording }) => [title, recording]), [["Film", true]]);
  assert.deepEqual(after.timers, []);
  const library = `${folder.path}/state/recordings`;
  const parts = (title) =>
    [...Deno.readDirSync(`${library}/${title}`)].map(({ name }) => `${library}/${title}/${name}`);
  assert.deepEqual([parts("Film").length, parts("Short").length], [2, 1]);
  for (const part of [...parts("Film"), ...parts("Short")]) {
    const { streams } = await ffprobe(`${part}/00001.ts`, "-show_streams");
    assert.ok(streams.some(({ height }) => height === 576), part);
  }
});
