// A recording's length, range and jumps follow its timestamps, and its summary names what is missing.
import { describeOutcome } from "../../appliance/cli/recording_report.ts";
import { Player } from "../../mod.ts";
import { startRecording } from "../../pipeline/record/recorder.ts";
import { cutRecording } from "../../pipeline/storage/cut.ts";
import { listRecordings } from "../../pipeline/storage/library.ts";
import { readMarks, writeMarks } from "../../pipeline/storage/marks.ts";
import { openSeekable } from "../../pipeline/storage/open_seekable.ts";
import { readResumeSeconds, writeResumeSeconds } from "../../pipeline/storage/resume.ts";
import { joinFiles, makeClip } from "../support/clips.ts";
import { ffmpeg, mustRun, scratchFolder } from "../support/programs.ts";
import { eventually } from "../support/running.ts";
import { assert, test } from "../support/test.ts";
import { checksums, indexOf, record } from "./judges.ts";
import { liveFeed, Programme } from "./live_feed.ts";

const X264 = "-c:v libx264 -preset ultrafast -g 25";
const assertNear = (value, wanted, margin = 0.5) =>
  assert.ok(Math.abs(value - wanted) <= margin, `${value}, not ${wanted}`);

/** Each part is [seconds, frames a second]. A rate of 0 is radio. Their timestamps run on. */
async function makeParts(folder, parts) {
  const paths = [];
  let offset = 0;
  for (const [number, [seconds, rate]] of parts.entries()) {
    const mux = `-output_ts_offset ${offset} -tables_version ${number} ${
      rate ? "" : "-mpegts_start_pid 0x101"
    }`;
    const [video, audio] = [rate ? X264 : null, "-c:a mp2 -b:a 64k"];
    paths.push(await makeClip(`${folder}/${number}.ts`, { seconds, rate, size: "64x48", video, audio, mux }));
    offset += seconds;
  }
  return joinFiles(`${folder}/source.ts`, paths);
}

/** 20 s of sound, with pictures only while `when` holds. */
async function makePicturesStop(folder, when) {
  await ffmpeg(
    `-f lavfi -i testsrc=s=64x48:r=25:d=20,select='${when}' -f lavfi -i sine=r=48000:d=20 -fps_mode passthrough
    -c:v mpeg2video -c:a mp2 -b:a 64k -max_interleave_delta 0`,
    `${folder}/source.ts`,
  );
  return `${folder}/source.ts`;
}

async function assertLength(library, summary, seconds) {
  assertNear(summary.seconds, seconds);
  assert.equal(summary.missingSeconds, 0);
  assertNear((await listRecordings(library))[0].seconds, seconds);
  using seekable = openSeekable(summary.path);
  assertNear(seekable.endSeconds, seconds);
  for (let target = 0; target < seconds - 1.5; target += 0.7) {
    const [at, after] = [seekable.entryAt(target), seekable.entryAfter(target)];
    assert.ok(at.seconds <= target + 1e-6 && at.seconds > target - 1.6, `${at.seconds} for ${target}`);
    assert.ok(after.seconds > target && after.seconds < target + 1.6, `${after.seconds} after ${target}`);
  }
}

for (const parts of [[[3, 0], [8, 25]], [[4, 25], [20, 50]], [[4, 50], [8, 25], [3, 0], [4, 50]]]) {
  test(`a recording whose frame rate changes has its true length: ${JSON.stringify(parts)}`, async () => {
    using scratch = scratchFolder();
    const folder = `${scratch.path}/library`;
    const summary = await record(await makeParts(scratch.path, parts), { kind: "library", folder });
    await assertLength(folder, summary, parts.reduce((sum, [seconds]) => sum + seconds, 0));
  });
}

test("marks, the resume point and a cut are VDR's frames at Yagi's times, after a change of rate", async () => {
  using scratch = scratchFolder();
  const folder = `${scratch.path}/library`;
  const { path } = await record(await makeParts(scratch.path, [[4, 25], [20, 50]]), {
    kind: "library",
    folder,
  });
  await writeResumeSeconds(path, 14);
  assertNear(Number(Deno.readTextFileSync(`${path}/resume`).slice(2)), 4 * 25 + 10 * 50, 10);
  assertNear(await readResumeSeconds(path), 14, 0.02);
  await writeMarks(path, [{ seconds: 10 }, { seconds: 15 }]);
  assertNear((await readMarks(path))[1].seconds, 15, 0.02);
  const cut = await cutRecording(path);
  assert.equal(indexOf(cut).length, 250);
  using seekable = openSeekable(cut);
  assertNear(seekable.endSeconds, 5, 0.1);
});

for (const [when, limitSeconds, seconds] of [["lt(t,3)", 10, 10], ["lt(t,3)+gte(t,14)", Infinity, 20]]) {
  test(`the sound keeps the time where the pictures stop: ${when}`, async () => {
    using scratch = scratchFolder();
    const folder = `${scratch.path}/library`;
    const source = await makePicturesStop(scratch.path, when);
    const summary = await record(source, { kind: "library", folder }, { limitSeconds });
    await assertLength(folder, summary, seconds);
    assertNear((await checksums(`${summary.path}/00001.ts`, "audio")).length * 0.024, seconds);
  });
}

test("the last picture may come seconds late, as FFmpeg sends it", async () => {
  using scratch = scratchFolder();
  const source = `${scratch.path}/a.ts`;
  await ffmpeg(
    "-f lavfi -i testsrc=s=64x48:r=25:d=3 -f lavfi -i sine=r=48000:d=20 -c:v mpeg2video -b:a 64k",
    source,
  );
  for (const [limitSeconds, seconds] of [[Infinity, 20], [10, 10], [12, 12]]) {
    const folder = `${scratch.path}/${seconds}`;
    await assertLength(folder, await record(source, { kind: "library", folder }, { limitSeconds }), seconds);
  }
});

test("replay goes on counting, and jumps, after the last picture", async () => {
  using scratch = scratchFolder();
  const source = await makePicturesStop(scratch.path, "lt(t,1)");
  const { path } = await record(source, { kind: "library", folder: `${scratch.path}/library` });
  await using player = new Player({ display: "none", audioDevice: "none" });
  const playing = player.play(path);
  await eventually(() => player.progress?.positionSeconds > 2, 15);
  await player.seek(17);
  await eventually(() => player.progress?.positionSeconds > 17.3, 15);
  await player.stop();
  await playing;
});

test("a stream whose first keyframe is late is recorded from there", async () => {
  using scratch = scratchFolder();
  const video = "-c:v libx264 -preset ultrafast -g 300";
  const source = await makeClip(`${scratch.path}/a.ts`, { seconds: 15, size: "64x48", video });
  Deno.writeFileSync(source, Deno.readFileSync(source).subarray(188 * 60));
  const { frames, missingSeconds } = await record(source, { kind: "stream", path: `${scratch.path}/b.ts` });
  assert.equal(frames, 75);
  assertNear(missingSeconds, 11.5);
});

test("the summary names the time that is missing, in the middle and at the end", async () => {
  using scratch = scratchFolder();
  using feed = liveFeed();
  const programme = new Programme(20);
  await feed.send(programme.next(50));
  programme.next(100);
  await feed.send(programme.next(50));
  programme.next(20);
  await feed.send(programme.next(50));
  const recording = await startRecording(feed.streamHandle, {
    kind: "library",
    folder: scratch.path,
    title: "A",
  });
  await eventually(() => recording.progress.frames === 150);
  assert.equal(recording.progress.missingSeconds, 4.8);
  await eventually(() => recording.progress.noSignalSeconds > 0);
  const summary = await recording.stop();
  assertNear(summary.missingSeconds, 4.8 + summary.noSignalSeconds, 0.11);
  assert.match(describeOutcome(summary), /: [\d.]+ s missing; /);
  assertNear((await listRecordings(scratch.path))[0].seconds, summary.seconds, 0.2);
});

test("a recording that got nothing fails", async () => {
  using scratch = scratchFolder();
  using feed = liveFeed();
  const starting = startRecording(feed.streamHandle, { kind: "library", folder: scratch.path });
  await feed.send(new Programme().next(1).subarray(0, 2 * 188));
  feed.end();
  await assert.rejects(starting);
  assert.deepEqual([...Deno.readDirSync(scratch.path)], []);
});

test("VDR finds .timer in a recording while it grows, and a crash's is removed", async () => {
  using scratch = scratchFolder();
  using feed = liveFeed();
  await feed.send(new Programme(20).next(50));
  const recording = await startRecording(feed.streamHandle, {
    kind: "library",
    folder: scratch.path,
    title: "A",
  });
  const timerPath = `${recording.path}/.timer`;
  const timer = Deno.readTextFileSync(timerPath);
  assert.match(timer, /^\d+@\w+\n$/);
  openSeekable(recording.path)[Symbol.dispose]();
  assert.ok(Deno.statSync(timerPath).isFile);
  await recording.stop();
  assert.throws(() => Deno.statSync(timerPath), Deno.errors.NotFound);

  Deno.writeTextFileSync(timerPath, timer);
  assert.equal((await listRecordings(scratch.path))[0].growing, false);
  openSeekable(recording.path)[Symbol.dispose]();
  assert.throws(() => Deno.statSync(timerPath), Deno.errors.NotFound);
});

test("a folder with a Latin-1 name is named for what it is", async () => {
  using scratch = scratchFolder();
  const script = `mkdir "$1/$(printf 'Gr\\374\\337e')"`;
  await mustRun("sh", ["-c", script, "sh", scratch.path]);
  const skipped = [];
  await listRecordings(scratch.path, { onSkipped: ({ message }) => skipped.push(message) });
  assert.match(skipped.join(), /Gr.+e: its name is not UTF-8: .*convmv/);
});
