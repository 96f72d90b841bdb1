// Each test does a recording some harm, and shows what was kept.
import { DiskFullError, YagiError } from "../../pipeline/base/errors.ts";
import fc from "fast-check";
import { startRecording } from "../../pipeline/record/recorder.ts";
import { readInfo } from "../../pipeline/storage/vdr_info.ts";
import { openSeekable } from "../../pipeline/storage/open_seekable.ts";
import { H264, joinFiles, makeClip } from "../support/clips.ts";
import { mustRun, run, scratchFolder, YAGI_ARGS } from "../support/programs.ts";
import { assert, test } from "../support/test.ts";
import { mp2Frame, pmt } from "../transport/multiplexer.ts";
import {
  checksums,
  dataOf,
  indexOf,
  packetsOf,
  pause,
  pidBytes,
  pidOf,
  record,
  recordingsIn,
  until,
} from "./judges.ts";
import {
  AUDIO_PID,
  frameNumbersIn,
  GROUP_FRAMES,
  liveFeed,
  Programme,
  range,
  VIDEO_PID,
} from "./live_feed.ts";

const same = (a, b) => Buffer.compare(a, b) === 0;

test("a recording that is killed at any moment is the start of the whole one, and opens", async () => {
  using scratch = scratchFolder();
  const stream = new Programme().next(5000);
  await Deno.writeFile(`${scratch.path}/source.ts`, stream);
  const { path: whole } = await record(`${scratch.path}/source.ts`, {
    kind: "library",
    folder: `${scratch.path}/whole`,
  });
  const moments = fc.sample(fc.tuple(fc.integer({ min: 1e6, max: stream.length - 1e6 }), fc.nat(5)), {
    seed: 4,
    numRuns: 5,
  });
  for (const [number, [sentBytes, delayMs]] of moments.entries()) {
    const library = `${scratch.path}/${number}`;
    const args = [...YAGI_ARGS, "-", "--record", library, "--title", "Killed", "--control", "none"];
    const child = new Deno.Command(Deno.execPath(), {
      args,
      stdin: "piped",
      stderr: "null",
      env: { XDG_CONFIG_HOME: scratch.path },
    }).spawn();
    const writer = child.stdin.getWriter();
    // All but the last moments must reach the file while the source is silent.
    await writer.write(stream.subarray(0, 5e5));
    const sentFrames = frameNumbersIn(stream.subarray(0, 5e5)).length;
    await until(() =>
      Promise.try(() => indexOf(recordingsIn(library)[0]).length >= sentFrames - 1).catch(() => false)
    );
    await writer.write(stream.subarray(5e5, sentBytes));
    await pause(delayMs);
    child.kill("SIGKILL");
    await child.status;
    await writer.close().catch(() => {});

    const [folder] = recordingsIn(library);
    const [data, index] = [dataOf(folder), indexOf(folder)];
    assert.ok(same(data, dataOf(whole).subarray(0, data.length)));
    assert.deepEqual(index, indexOf(whole).slice(0, index.length));
    assert.ok(index.at(-1).offset < data.length);
    assert.equal(readInfo(folder).title, "Killed");
    using seekable = openSeekable(folder);
    assert.equal(seekable.growing, false);
    assert.ok(Math.abs(seekable.endSeconds * 25 - frameNumbersIn(data).length) <= 1.01);
  }
});

/** Sends 10 MB while nobody reads the pipe that is recorded to, then lets it flow and sends more. */
async function recordThroughStall(bufferBytes) {
  using scratch = scratchFolder();
  using feed = liveFeed();
  const path = `${scratch.path}/pipe.ts`;
  await mustRun("mkfifo", [path]);
  const [programme, notices] = [new Programme(10_000), []];
  const starting = startRecording(feed.streamHandle, { kind: "stream", path }, {
    bufferBytes,
    onNotice: (line) => notices.push(line),
  });
  await feed.send(programme.next(330));
  const parts = [];
  const reading = (await Deno.open(path)).readable.pipeTo(
    new WritableStream({ write: (part) => void parts.push(part) }),
  );
  const recording = await starting;
  await until(() =>
    recording.progress.frames === 330 &&
    recording.progress.bytes + recording.progress.droppedBytes > 330 * 30_000
  );
  await feed.send(programme.next(30));
  feed.end();
  const summary = await recording.finished;
  await reading;
  return { summary, notices, data: Buffer.concat(parts) };
}

test("a stalled write does not hold up a live source, and within the buffer nothing is lost", async () => {
  const { summary, notices, data } = await recordThroughStall(undefined);
  assert.deepEqual(frameNumbersIn(data), range(0, 360));
  assert.deepEqual([summary.droppedBytes, summary.bytes, notices], [0, data.length, []]);
});

test("beyond the buffer, whole frames are dropped up to a keyframe, and are counted and reported", async () => {
  const [{ summary, notices, data }, whole] = [
    await recordThroughStall(3e6),
    await recordThroughStall(undefined),
  ];
  const numbers = frameNumbersIn(data);
  const gaps = numbers.filter((number, at) => at > 0 && number !== numbers[at - 1] + 1);
  assert.ok(gaps.length > 0 && gaps.every((number) => number % GROUP_FRAMES === 0));
  assert.deepEqual([numbers.slice(0, 80), numbers.slice(-30)], [range(0, 80), range(330, 360)]);
  assert.equal(summary.bytes + summary.droppedBytes, whole.data.length);
  assert.match(notices.join("\n"), /too slow.*\n.*caught up, with [\d.]+ MB lost/);
});

test("a write that is refused half-way ends with status 1, whole packets and their index", async () => {
  using scratch = scratchFolder();
  const source = `${scratch.path}/source.ts`;
  await Deno.writeFile(source, new Programme().next(1000));
  const { path: whole } = await record(source, { kind: "library", folder: `${scratch.path}/whole` });
  // The rig's test fills a real disk.
  const limited = ["-c", `trap '' XFSZ; ulimit -f 2000; exec "$@"`, "sh", Deno.execPath(), ...YAGI_ARGS];
  const { code, stderr } = await run("sh", [
    ...limited,
    source,
    "--record",
    `${scratch.path}/cut`,
    "--control",
    "none",
  ]);
  assert.equal(code, 1);
  assert.match(stderr, /Recorded .* 1\.0 MB.*\n.*Cannot write .*: File too large/);
  const [folder] = recordingsIn(`${scratch.path}/cut`);
  const data = dataOf(folder);
  assert.ok(same(data, dataOf(whole).subarray(0, 1_024_000 - 1_024_000 % 188)));
  assert.deepEqual(indexOf(folder), indexOf(whole).filter(({ offset }) => offset < data.length));
  const seconds = Number(/Recorded 0:00:(\d+)/.exec(stderr)[1]);
  assert.ok(Math.abs(seconds - indexOf(folder).length / 25) < 1, "the summary tells of what was kept");

  await Deno.symlink("/dev/full", `${scratch.path}/full.ts`);
  await assert.rejects(record(source, { kind: "stream", path: `${scratch.path}/full.ts` }), {
    code: "unwritable",
    message: /the disk is full/,
    // The screen goes by the class, which must survive the way from the recorder's thread.
    constructor: DiskFullError,
  });
});

test("a lost signal is waited out, with all from before and after it kept", async () => {
  using scratch = scratchFolder();
  using feed = liveFeed();
  const programme = new Programme();
  await feed.send(programme.next(45));
  const recording = await startRecording(feed.streamHandle, {
    kind: "library",
    folder: scratch.path,
    title: "Storm",
  });
  await until(() => indexOf(recording.path).length === 45 && recording.progress.noSignalSeconds > 0);
  using index = await Deno.open(`${recording.path}/index`);
  assert.equal(await index.tryLock(false), false, "readers can tell that it grows");
  programme.next(52);
  await feed.send(programme.next(23));
  feed.end();
  const summary = await recording.finished;
  assert.deepEqual(frameNumbersIn(dataOf(recording.path)), [...range(0, 45), ...range(97, 120)]);
  assert.equal(indexOf(recording.path).length, 68);
  assert.ok(summary.errors.continuityErrors > 0 && summary.noSignalSeconds >= 1);
  assert.equal(readInfo(recording.path).errors, summary.receptionErrors);
  assert.equal(await index.tryLock(false), true);
});

test("a PMT change to other PIDs and codecs is followed, and both parts decode", async () => {
  using scratch = scratchFolder();
  const parts = [
    await makeClip(`${scratch.path}/a.ts`),
    await makeClip(`${scratch.path}/b.ts`, {
      video: H264,
      audio: "-c:a ac3",
      mux: "-mpegts_start_pid 0x200 -tables_version 1",
    }),
  ];
  const source = await joinFiles(`${scratch.path}/joined.ts`, parts);
  const { path, frames } = await record(source, { kind: "library", folder: `${scratch.path}/library` });
  for (const pid of [0x100, 0x101, 0x200, 0x201]) {
    assert.ok(same(pidBytes(dataOf(path), pid), pidBytes(await Deno.readFile(source), pid)), `PID ${pid}`);
  }
  const expected = [await checksums(parts[0], "video"), await checksums(parts[1], "video")];
  assert.deepEqual(await checksums(`${path}/00001.ts`, "video", "i:0x100"), expected[0]);
  assert.deepEqual(await checksums(`${path}/00001.ts`, "video", "i:0x200"), expected[1]);
  assert.deepEqual([frames, indexOf(path).length], [expected.flat().length, expected.flat().length]);
});

test("a track that starts just before its PMT is kept whole, and one that leaves the PMT is let go", async () => {
  using scratch = scratchFolder();
  const programme = new Programme();
  const { multiplexer } = programme;
  const before = programme.next(101);
  multiplexer.audio(0x102, mp2Frame(7), { pts: 0 });
  multiplexer.sections(0x20, pmt(1, [[2, VIDEO_PID], [4, 0x102], [0x0b, 0x103]], { version: 1 }));
  multiplexer.audio(0x102, mp2Frame(8), { pts: 2160 }).packet(0x103, [1, 2, 3]);
  const after = programme.next(5);
  await Deno.writeFile(`${scratch.path}/source.ts`, Buffer.concat([before, after]));
  const { path } = await record(`${scratch.path}/source.ts`, {
    kind: "stream",
    path: `${scratch.path}/a.ts`,
  });
  const data = await Deno.readFile(path);
  assert.deepEqual(frameNumbersIn(data), range(0, 106));
  assert.ok(same(pidBytes(data, 0x102), pidBytes(after, 0x102)));
  assert.ok(same(pidBytes(data, AUDIO_PID), pidBytes(before, AUDIO_PID)));
  const pids = packetsOf(data).map(pidOf);
  assert.equal(pids[pids.indexOf(0x102) - 1], 0x20, "the new PMT comes first");
  assert.ok(!pids.includes(0x103), "a carousel is left out");
  assert.deepEqual([...new Set(packetsOf(data, 0x20).map((packet) => packet[10] >> 1 & 31))], [0, 1]);
});

test("a recording whose tuner comes back still outranks a viewer", async () => {
  using folder = scratchFolder();
  using feed = liveFeed();
  const requests = [];
  const subscribe = (_source, options) => {
    requests.push(options);
    return Promise.resolve({ streamHandle: feed.streamHandle, [Symbol.asyncDispose]: async () => {} });
  };
  const source = { kind: "tuner", tuning: { system: "DVBT", frequencyHz: 474e6 } };
  const sending = feed.send(new Programme().next(3 * GROUP_FRAMES));
  const target = { kind: "stream", path: `${folder.path}/out.ts` };
  const recording = await startRecording(source, target, { tuners: { subscribe } });
  await sending;
  requests[0].onLost(new YagiError("no-device", "The tuner has gone"));
  await until(() => requests.length === 2);
  await recording.stop();
  assert.deepEqual(requests.map(({ priority }) => priority), ["recording", "recording"]);
});
