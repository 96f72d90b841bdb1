import { listRecordings } from "../../pipeline/storage/library.ts";
import { readMarks, writeMarks } from "../../pipeline/storage/marks.ts";
import { readResumeSeconds, writeResumeSeconds } from "../../pipeline/storage/resume.ts";
import { scratchFolder, yagi } from "../support/programs.ts";
import { assert, test } from "../support/test.ts";
import { makeRecording, REC } from "./judges.ts";

test("marks are read as people and VDR write them, and every frame comes back", async () => {
  using scratch = scratchFolder();
  const path = `${scratch.path}/marks`;
  assert.deepEqual(await readMarks(scratch.path), []);
  await Deno.writeTextFile(path, "\ufeff1:02:03.24  the end \r\nnonsense\r\n\r\n0:00:02\n");
  const marks = await readMarks(scratch.path);
  assert.deepEqual(marks, [{ seconds: 2 }, { seconds: 3723.96, comment: "the end" }]);
  await writeMarks(scratch.path, [...marks, { seconds: 0, comment: "a\n0:00:09.00" }]);
  assert.equal(await Deno.readTextFile(path), "0:00:00.00 a 0:00:09.00\n0:00:02.00\n1:02:03.24 the end\n");
  for (const rate of [25, 29.97003, 59.94006, 5.952381]) {
    await Deno.writeTextFile(`${scratch.path}/info`, `F ${rate}\n`);
    const every = Array.from({ length: 20_000 }, (_, frame) => ({ seconds: frame / rate }));
    await writeMarks(scratch.path, every);
    assert.deepEqual(await readMarks(scratch.path), every);
  }
  await writeMarks(scratch.path, []);
  assert.deepEqual([...Deno.readDirSync(scratch.path)].map(({ name }) => name), ["info"]);
});

test("the resume point is VDR's, the last write wins, and a damaged one is the start", async () => {
  using scratch = scratchFolder();
  await Promise.all([1, 2, null, 90].map((seconds) => writeResumeSeconds(scratch.path, seconds)));
  assert.equal(await Deno.readTextFile(`${scratch.path}/resume`), "I 2250\n");
  assert.equal(await readResumeSeconds(scratch.path), 90);
  await Deno.writeTextFile(`${scratch.path}/resume`, "I -\0\0");
  assert.equal(await readResumeSeconds(scratch.path), 0);
  await assert.rejects(writeResumeSeconds(`${scratch.path}/none`, 1), { code: "unwritable" });
});

test("a library is listed with its folders, without what is deleted, and once in spite of links", async () => {
  using scratch = scratchFolder();
  const news = await makeRecording(scratch.path, "News", { seconds: 2 });
  await Deno.writeTextFile(`${news}/info`, "C T-1-2-3 One\nT The\x1b[2J News\nF 25\nO 3\n");
  await writeResumeSeconds(news, 1);
  const killed = `${scratch.path}/Films/%Who#3F_Me/2025-03-04.05.06.7-0.rec`;
  for (const folder of [killed, news.replace(/rec$/, "del")]) {
    await Deno.mkdir(folder, { recursive: true });
    await Deno.copyFile(`${news}/00001.ts`, `${folder}/00001.ts`);
  }
  await Deno.symlink(scratch.path, `${scratch.path}/Films/loop`);
  const [first, second, ...more] = await listRecordings(scratch.path);
  assert.deepEqual([first.title, first.name, first.edited, Math.round(first.seconds), more], [
    "Who? Me",
    "Films/%Who? Me",
    true,
    2,
    [],
  ]);
  assert.deepEqual([second.seconds, second.channel, second.bytes], [
    2,
    "One",
    Deno.statSync(`${news}/00001.ts`).size,
  ]);

  const env = { TZ: "Europe/Berlin" };
  const { stdout } = await yagi(["recordings", `${scratch.path}/News`], { env });
  assert.equal(
    stdout,
    `2026-01-02 20:15   0:00:02     1 MB  The\ufffd[2J News (One, 3 errors, left at 0:00:01)\n  ${scratch.path}/News/${REC}\n`,
  );
  assert.equal(
    JSON.parse((await yagi(["recordings", news, "--json"], { env })).stdout)[0].start,
    "2026-01-02T19:15:00Z",
  );
});

test("no library yet is an empty list, and a mistyped one is an error", async () => {
  const [usual, mistyped] = await Promise.all([
    yagi(["recordings", "--json"]),
    yagi(["recordings", "no-such-folder"]),
  ]);
  assert.deepEqual([usual.code, usual.stdout], [0, "[]\n"]);
  assert.deepEqual([mistyped.code, /Cannot read no-such-folder/.test(mistyped.stderr)], [1, true]);
});
