// New, partly watched and watched; and the library by series.
import { recordingCommands } from "../../appliance/commands/recording_commands.ts";
import { CommandRegistry } from "../../appliance/commands/registry.ts";
import { Core } from "../../appliance/core/core.ts";
import { ResumePoint } from "../../appliance/viewer/resume_point.ts";
import { readRecording } from "../../pipeline/storage/library.ts";
import { makeRecording } from "../support/made_recording.ts";
import { scratchFolder } from "../support/programs.ts";
import { assert, test } from "../support/test.ts";

const START_MS = Date.parse("2026-06-01T19:58Z");
/** Half an hour, after a margin of two minutes. */
const EVENT = `E 1 ${START_MS / 1000 + 120} 1800 0 0`;

test("VDR's resume file alone tells how far it was watched, and the margin does not count", async () => {
  using library = scratchFolder();
  const cases = [
    ["News", 42, EVENT, { 0: "new", 1: "partly", 29: "partly", 31: "watched" }],
    ["No guide", 42, "", { 31: "partly", 41: "watched" }],
    ["%Cut", 42, EVENT, { 31: "partly", 41: "watched" }],
    ["All evening", 120, EVENT, { 31: "partly", 114: "partly", 116: "watched" }],
  ];
  for (const [title, minutes, info, states] of cases) {
    const path = makeRecording(library.path, title, START_MS, minutes * 60, info);
    for (const [minute, state] of Object.entries(states)) {
      Deno.writeTextFileSync(`${path}/resume`, `I ${minute * 60 * 25}\n`);
      assert.equal((await readRecording(path)).watched, state, `${title} at ${minute}`);
    }
  }
});

test("playing to near the end marks it, and it stays watched when it is begun again", async () => {
  using library = scratchFolder();
  const play = async (path, positionSeconds, toEnd = false) => {
    const point = ResumePoint.of({ kind: "file", path }, { progress: { range: {}, positionSeconds } });
    await point.read();
    await point.close(toEnd);
    return (await readRecording(path)).watched;
  };
  const [first, second] = ["A", "B"].map((title) =>
    makeRecording(library.path, title, START_MS, 2520, EVENT)
  );
  assert.deepEqual([await play(first, 600), await play(first, 1900), await play(first, 60)], [
    "partly",
    "watched",
    "watched",
  ]);
  assert.equal(Deno.readTextFileSync(`${first}/resume`), "I 1500\n");
  assert.equal(await play(second, 0, true), "watched");
});

test("the commands group by series, count what is new, and mark by hand", async () => {
  using library = scratchFolder();
  ["Quiz", "Film", "QUIZ", "Quiz", "?", "!"].forEach((title, day) =>
    makeRecording(library.path, title, START_MS + day * 864e5, 60)
  );
  const registry = new CommandRegistry(recordingCommands(new Core({ recordings: library.path }), {}));
  const list = async (args) => (await registry.run({ name: "recordings", args })).recordings;
  const quizzes = await list({ series: "quiz" });
  const mark = (action, at) => registry.run({ name: "recording", args: { action, id: quizzes[at].id } });
  await mark("watched", 0);
  await mark("watched", 1);
  await mark("new", 1);
  await mark("keep", 2);
  assert.deepEqual((await list({ series: "Quiz" })).map(({ watched, keep }) => `${watched} ${keep}`), [
    ...["watched false", "new false", "new true"],
  ]);
  assert.deepEqual((await list({ grouped: true })).map(({ title, group }) => [title, group]), [
    ...[["!", undefined], ["?", undefined], ["Quiz", { count: 3, newCount: 2 }], ["Film", undefined]],
  ]);
  const played = async (seconds) => {
    await registry.run({ name: "played", args: { id: quizzes[1].id, seconds } });
    const [{ watched, resumeSeconds }] = await list({ id: quizzes[1].id });
    return `${watched} ${Math.round(resumeSeconds)}`;
  };
  assert.deepEqual([await played(30), await played(10), await played(1e9)], [
    "partly 30",
    "partly 30",
    "watched 60",
  ]);
});
