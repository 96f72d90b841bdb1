import { SeekableFile } from "../../pipeline/storage/seekable_file.ts";
import { isSeekable, openSeekable } from "../../pipeline/storage/open_seekable.ts";
import { StreamEntries } from "../../pipeline/storage/stream_entries.ts";
import { H264, joinFiles, makeClip } from "../support/clips.ts";
import { ffmpeg, scratchFolder } from "../support/programs.ts";
import { SAMPLES, sampleTest } from "../support/samples.ts";
import { assert, test } from "../support/test.ts";
import { allEntries, packetsOf } from "./judges.ts";

const FAT = "-c:v mpeg2video -g 12 -bf 2 -q:v 2";
const near = (actual, wanted, by) => assert.ok(Math.abs(actual - wanted) <= by, `${actual} is not ${wanted}`);

async function keyFrames(path, stream) {
  const keys = (await packetsOf(path, stream)).filter(({ key }) => key);
  return keys.map(({ pts, position }) => ({ seconds: (pts - keys[0].pts) / 90000, position }));
}

function checkConsistent(seekable, entries) {
  for (const [at, entry] of [...entries.entries()].reverse()) {
    assert.deepEqual(seekable.entryAt(entry.seconds), entry);
    if (at === 0) continue;
    assert.deepEqual(seekable.entryAt(entry.seconds - 0.001), entries[at - 1]);
    assert.ok(entry.position > entries[at - 1].position);
  }
}

test("the entries of a plain file are ffprobe's key frames, whatever is asked first", async () => {
  using scratch = scratchFolder();
  const clips = {
    fat: { video: FAT, size: "640x360" },
    wrap: { video: H264, mux: "-output_ts_offset 95440" },
  };
  for (const [name, clip] of Object.entries(clips)) {
    const path = await makeClip(`${scratch.path}/${name}.ts`, { seconds: 6, ...clip });
    const wanted = await keyFrames(path);
    using forwards = openSeekable(path);
    using backwards = openSeekable(path);
    assert.deepEqual(allEntries(forwards), wanted);
    checkConsistent(backwards, wanted);
    near(forwards.endSeconds, 6, 0.15);
    assert.deepEqual(forwards.entryAt(Infinity), wanted.at(-1));
    assert.deepEqual([forwards.entryAt(-5), forwards.entryAfter(-5)], [wanted[0], wanted[0]]);
  }
});

test("packets of 192 and 204 bytes give the same times", async () => {
  using scratch = scratchFolder();
  const path = await makeClip(`${scratch.path}/a.ts`, { seconds: 3 });
  const [plain, wanted] = [await Deno.readFile(path), await keyFrames(path)];
  for (const [size, lead] of [[192, 4], [204, 0]]) {
    const bytes = new Uint8Array(plain.length / 188 * size);
    for (let at = 0; at < plain.length; at += 188) {
      bytes.set(plain.subarray(at, at + 188), at / 188 * size + lead);
    }
    await Deno.writeFile(path, bytes);
    using seekable = openSeekable(path);
    assert.deepEqual(
      allEntries(seekable),
      wanted.map((key) => ({ ...key, position: key.position / 188 * size + lead })),
    );
  }
});

test("time runs on across joins, with jumps either way, another codec, other PIDs and radio", async () => {
  using scratch = scratchFolder();
  const clips = [
    { mux: "-output_ts_offset 500" },
    { mux: "-output_ts_offset 9000", video: H264 },
    { mux: "-mpegts_start_pid 700" },
    { video: null },
  ];
  const parts = await Promise.all(
    clips.map((clip, at) => makeClip(`${scratch.path}/${at}.ts`, { seconds: 4, ...clip })),
  );
  using seekable = openSeekable(await joinFiles(`${scratch.path}/all.ts`, parts));
  const entries = allEntries(seekable);
  checkConsistent(seekable, entries);
  let start = 0;
  for (const [at, part] of parts.entries()) {
    near(entries.find(({ position }) => position >= start).seconds, 4 * at, 0.2);
    start += Deno.statSync(part).size;
  }
  near(seekable.endSeconds, 16, 0.5);
});

test("each service has its own entries", async () => {
  using scratch = scratchFolder();
  const path = `${scratch.path}/two.ts`;
  await ffmpeg(
    `-f lavfi -i testsrc2=s=160x96:d=3 -map 0 -map 0 -c:v mpeg2video -g:v:0 10 -g:v:1 25
    -program program_num=7:st=0 -program program_num=8:st=1`,
    path,
  );
  for (const [serviceId, stream] of [[undefined, "v:0"], [8, "v:1"]]) {
    using seekable = openSeekable(path, { serviceId });
    assert.deepEqual(allEntries(seekable), await keyFrames(path, stream));
  }
});

test("seeking in gigabytes of joined parts reads little of them", async () => {
  using scratch = scratchFolder();
  const clip = await makeClip(`${scratch.path}/a.ts`, { seconds: 20, video: FAT, mux: "-muxrate 8M" });
  const [bytes, keys] = [await Deno.readFile(clip), await keyFrames(clip)];
  for (const copies of [4, 300]) {
    let readBytes = 0;
    const size = copies * bytes.length;
    const read = (position, into) => {
      const count = Math.max(0, Math.min(into.length, size - position));
      for (let at = 0; at < count;) {
        const piece = bytes.subarray((position + at) % bytes.length).subarray(0, count - at);
        into.set(piece, at);
        at += piece.length;
      }
      readBytes += count;
      return count;
    };
    const entries = new StreamEntries({ size, read }, undefined);
    near(entries.endSeconds, copies * 20, copies * 0.4);
    let previous = -1;
    for (let step = 0; step < 20; step++) {
      const seconds = copies * step * 0.987;
      const entry = entries.entryAt(seconds);
      const key = keys.find(({ position }) => position === entry.position % bytes.length);
      near(entry.seconds, Math.floor(entry.position / bytes.length) * 20 + key.seconds, 0.3 + seconds / 50);
      assert.ok(
        entry.position > previous && entry.seconds <= seconds &&
          entries.entryAfter(seconds).seconds > seconds,
      );
      previous = entry.position;
    }
    assert.ok(readBytes < 160e6, `${readBytes} bytes were read`);
  }
});

test("a growing file keeps its times, and grows while it is locked or seen to change", async () => {
  using scratch = scratchFolder();
  const whole = await makeClip(`${scratch.path}/a.ts`, { seconds: 6, video: FAT });
  const [bytes, wanted] = [await Deno.readFile(whole), await keyFrames(whole)];
  const path = `${scratch.path}/b.ts`;
  using writer = Deno.createSync(path);
  using seekable = new SeekableFile(path);
  assert.deepEqual([seekable.growing, seekable.entryAt(0), seekable.endSeconds], [false, null, 0]);
  for (let at = 0; at < bytes.length; at += 50_001) {
    writer.writeSync(bytes.subarray(at, at + 50_001));
    assert.ok(seekable.growing);
    const entries = allEntries(seekable);
    assert.deepEqual(entries, wanted.slice(0, entries.length));
  }
  assert.deepEqual(allEntries(seekable), wanted);
  writer.lockSync(true);
  using locked = openSeekable(path);
  assert.ok(locked.growing);
  writer.unlockSync();
  assert.ok(!locked.growing);
});

test("what is no stream opens and has no entries; what is no recording is refused", async () => {
  using scratch = scratchFolder();
  await Deno.writeTextFile(`${scratch.path}/text`, "Good evening. ".repeat(9000));
  using seekable = openSeekable(`${scratch.path}/text`);
  assert.deepEqual([seekable.entryAt(0), seekable.entryAfter(0), seekable.endSeconds], [null, null, 0]);
  assert.throws(() => openSeekable(scratch.path), {
    code: "unreadable-source",
    message: /Is a directory.*yagi recordings/,
  });
  assert.throws(() => openSeekable(`${scratch.path}/none`), {
    code: "unreadable-source",
    message: /No such file/,
  });
  assert.deepEqual([scratch.path, `${scratch.path}/text`, "/dev/null"].map(isSeekable), [true, true, false]);
});

sampleTest("broadcasts have ffprobe's key frames", async () => {
  for (
    const name of ["uk-bbcnews-mpeg2-576i", "hevc-2160p25", "hevc-main10-360p", "h264-cea608-two-channels"]
  ) {
    using seekable = openSeekable(`${SAMPLES}/ts/${name}.ts`);
    assert.deepEqual(allEntries(seekable), await keyFrames(`${SAMPLES}/ts/${name}.ts`), name);
  }
});
