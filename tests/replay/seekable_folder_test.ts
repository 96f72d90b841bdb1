import { encodeIndex, segmentName } from "../../pipeline/storage/vdr_index.ts";
import { openSeekable } from "../../pipeline/storage/open_seekable.ts";
import { OVERWRITTEN } from "../../pipeline/storage/seekable_source.ts";
import { H264, HEVC } from "../support/clips.ts";
import { scratchFolder } from "../support/programs.ts";
import { assert, test } from "../support/test.ts";
import { age, allEntries, keyframesOf, makeRecording, readIndex } from "./judges.ts";

const entriesOf = (folder) =>
  keyframesOf(folder).map(({ frame, offset }) => ({ seconds: frame / 25, position: offset }));

function entriesOnOpening(folder) {
  using seekable = openSeekable(folder);
  return allEntries(seekable);
}

/** Takes the recording apart: a file for each keyframe, with its index entries. */
function takeApart(folder, numberOf) {
  const [data, index, starts] = [
    Deno.readFileSync(`${folder}/00001.ts`),
    readIndex(folder),
    keyframesOf(folder),
  ];
  Deno.removeSync(`${folder}/00001.ts`);
  Deno.truncateSync(`${folder}/index`);
  return starts.map(({ frame, offset }, at) => {
    const bytes = data.subarray(offset, starts[at + 1]?.offset);
    const path = `${folder}/${segmentName(numberOf(at))}`;
    const entries = index.slice(frame, starts[at + 1]?.frame)
      .map((entry) => ({ ...entry, fileNumber: numberOf(at), offset: entry.offset - offset }));
    const write = () => {
      Deno.writeFileSync(path, bytes);
      Deno.writeFileSync(`${folder}/index`, encodeIndex(entries), { append: true });
    };
    return { path, bytes, seconds: frame / 25, write };
  });
}

test("VDR's index gives the entries, is left alone, and is made again the same when it is lost", async () => {
  using scratch = scratchFolder();
  for (const [title, video] of Object.entries({ mpeg2: undefined, h264: H264, hevc: `${HEVC}:keyint=25` })) {
    const folder = await makeRecording(scratch.path, title, { seconds: 4, video });
    const [wanted, judged] = [entriesOf(folder), keyframesOf(folder)];
    assert.ok(wanted.length >= 4);
    assert.deepEqual(entriesOnOpening(folder), wanted);
    assert.equal(Deno.statSync(`${folder}/index`).mtime.getTime(), 1e12);
    Deno.removeSync(`${folder}/index`);
    assert.deepEqual(entriesOnOpening(folder), wanted);
    assert.deepEqual(keyframesOf(folder), judged);
  }
});

test("a short, torn, zeroed or over-long index is repaired", async () => {
  using scratch = scratchFolder();
  const folder = await makeRecording(scratch.path, "Killed");
  const [index, wanted, frames] = [
    Deno.readFileSync(`${folder}/index`),
    entriesOf(folder),
    readIndex(folder),
  ];
  const tails = [[], new Array(4096).fill(0), new Array(83).fill(0xff)];
  for (const keptBytes of [0, 3, 800, 1003, index.length - 24, index.length]) {
    for (const tail of tails) {
      Deno.writeFileSync(`${folder}/index`, Uint8Array.from([...index.subarray(0, keptBytes), ...tail]));
      assert.deepEqual(entriesOnOpening(folder), wanted, `${keptBytes} + ${tail.length}`);
      assert.deepEqual([entriesOf(folder), Deno.statSync(`${folder}/index`).size], [wanted, index.length]);
    }
  }
  Deno.truncateSync(`${folder}/00001.ts`, frames[100].offset + 77);
  age(folder);
  using seekable = openSeekable(folder);
  assert.deepEqual([seekable.endSeconds, readIndex(folder).length], [4, 100]);
  assert.deepEqual(allEntries(seekable), wanted.filter(({ seconds }) => seconds < 4));
});

test("nothing is repaired while Yagi or VDR is recording", async () => {
  using scratch = scratchFolder();
  const folder = await makeRecording(scratch.path, "Live");
  Deno.truncateSync(`${folder}/index`, 800);
  const state = () => {
    using seekable = openSeekable(folder);
    return [seekable.growing, seekable.endSeconds, readIndex(folder).length];
  };
  {
    using index = Deno.openSync(`${folder}/index`);
    index.lockSync(true);
    assert.deepEqual(state(), [true, 4, 100]);
  }
  Deno.writeTextFileSync(`${folder}/.timer`, "1@vdr");
  assert.deepEqual(state(), [true, 4, 100]);
  age(folder);
  assert.deepEqual(state(), [false, 10, 250]);
});

test("a recorder without a lock is followed once it is seen to write", async () => {
  using scratch = scratchFolder();
  const folder = await makeRecording(scratch.path, "Live", { seconds: 3 });
  const pieces = takeApart(folder, (at) => at + 1);
  pieces[0].write();
  using seekable = openSeekable(folder);
  for (const piece of pieces.slice(1)) {
    piece.write();
    assert.deepEqual([seekable.growing, seekable.entryAt(99).seconds], [true, piece.seconds]);
  }
  const all = new Uint8Array(2 ** 20);
  assert.deepEqual(
    all.subarray(0, seekable.read(0, all)),
    await new Blob(pieces.map(({ bytes }) => bytes)).bytes(),
  );
});

test("a ring loses its beginning, also when its numbers come round and while nobody looks", async () => {
  using scratch = scratchFolder();
  const folder = await makeRecording(scratch.path, "Ring");
  const pieces = takeApart(folder, (at) => (65529 + at) % 65535 + 1);
  using index = Deno.openSync(`${folder}/index`);
  index.lockSync(true);
  using watching = openSeekable(folder);
  pieces[0].write();
  using paused = openSeekable(folder);
  const pausedAt = paused.entryAt(0).position;
  const check = (seekable, held) => {
    assert.equal(seekable.startSeconds, held[0].seconds);
    const entries = allEntries(seekable);
    assert.deepEqual(entries.map(({ seconds }) => seconds), held.map(({ seconds }) => seconds));
    const bytes = new Uint8Array(held.at(-1).bytes.length + 1);
    assert.deepEqual(bytes.subarray(0, seekable.read(entries.at(-1).position, bytes)), held.at(-1).bytes);
  };
  for (let at = 1; at < pieces.length; at++) {
    pieces[at].write();
    if (at >= 3) Deno.removeSync(pieces[at - 3].path);
    using fresh = openSeekable(folder);
    for (const seekable of [watching, fresh]) check(seekable, pieces.slice(Math.max(0, at - 2), at + 1));
  }
  assert.equal(paused.read(pausedAt, new Uint8Array(188)), OVERWRITTEN);
  check(paused, pieces.slice(-3));
});

test("a large recording without an index is seekable at once, and indexed as it plays", async () => {
  using scratch = scratchFolder();
  const folder = await makeRecording(scratch.path, "Large", { mux: "-muxrate 40M -pat_period 1000" });
  const wanted = entriesOf(folder);
  Deno.removeSync(`${folder}/index`);
  using seekable = openSeekable(folder);
  const entries = allEntries(seekable);
  assert.equal(entries.length, wanted.length);
  for (const [at, entry] of entries.entries()) {
    assert.ok(Math.abs(entry.seconds - wanted[at].seconds) < 0.1);
    assert.deepEqual(seekable.entryAt(entry.seconds), entry);
  }
  assert.throws(() => readIndex(folder), Deno.errors.NotFound);
  seekable.read(0, new Uint8Array(2 ** 21));
  assert.deepEqual([entriesOf(folder), allEntries(seekable)], [wanted, entries]);
});

test("radio without index or info gets its own rate", async () => {
  using scratch = scratchFolder();
  const folder = await makeRecording(scratch.path, "Radio", { video: null });
  for (const name of ["index", "info"]) Deno.removeSync(`${folder}/${name}`);
  for (const opening of ["repairs", "reads"]) {
    using seekable = openSeekable(folder);
    assert.ok(Math.abs(seekable.endSeconds - 10) < 0.3 && seekable.entryAt(5).seconds > 4.6, opening);
  }
});
