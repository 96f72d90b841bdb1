import fc from "fast-check";
import { punchHole } from "../../ffi/disk_file.ts";
import { claimRecordingFolder, safeName } from "../../pipeline/storage/folder_name.ts";
import { FrameIndexer } from "../../pipeline/storage/frame_indexer.ts";
import { startRecording } from "../../pipeline/record/recorder.ts";
import { decodeIndexEntry, encodeIndex } from "../../pipeline/storage/vdr_index.ts";
import { formatInfo, parseInfo } from "../../pipeline/storage/vdr_info.ts";
import { openSeekable } from "../../pipeline/storage/open_seekable.ts";
import { H264, HEVC, makeClip } from "../support/clips.ts";
import { scratchFolder } from "../support/programs.ts";
import { assert, test } from "../support/test.ts";
import { concat, MPEG2_SEQUENCE, mpeg2Picture, Multiplexer } from "../transport/multiplexer.ts";
import { dataOf, indexOf, places, record, segmentsOf, until, vdrIndexOf } from "./judges.ts";
import { frameNumbersIn, liveFeed, Programme, range } from "./live_feed.ts";

for (const [name, video] of [["MPEG-2", "-c:v mpeg2video -bf 2"], ["H.264", H264], ["HEVC", HEVC]]) {
  test(`the index of split ${name} files is the one that VDR makes`, async () => {
    using scratch = scratchFolder();
    const source = await makeClip(`${scratch.path}/a.ts`, {
      seconds: 4,
      size: "160x96",
      video: `${video} -g 12`,
    });
    const { path } = await record(source, {
      kind: "library",
      folder: `${scratch.path}/library`,
      segmentBytes: 100_000,
    });
    const index = indexOf(path);
    assert.equal(index.length, 100);
    assert.ok(segmentsOf(path).length > 1);
    assert.equal(
      index.filter(({ offset, keyframe }) => offset === 0 && keyframe).length,
      segmentsOf(path).length,
    );
    assert.deepEqual(places(index), places(await vdrIndexOf(path)));
  });
}

test("frames are found however they lie in PES packets, and two fields are one frame", () => {
  const pictures = range(0, 120).map((number) =>
    concat(
      number % 6 ? [] : MPEG2_SEQUENCE,
      mpeg2Picture(number % 6, number % 6 ? 2 : 1, 1),
      mpeg2Picture(number % 6, 2, 2),
    )
  );
  const stream = concat(...pictures);
  fc.assert(
    fc.property(fc.integer({ min: 300, max: 9000 }), (pesBytes) => {
      const multiplexer = new Multiplexer().tables([[2, 0x100]]);
      for (let at = 0; at < stream.length; at += pesBytes) {
        multiplexer.video(0x100, stream.subarray(at, at + pesBytes));
      }
      const found = [];
      const indexer = new FrameIndexer(({ keyframe }) => found.push(keyframe));
      indexer.push(multiplexer.take());
      indexer.end();
      assert.deepEqual(found, range(0, 120).map((number) => number % 6 === 0));
    }),
    { seed: 4, numRuns: 30 },
  );
});

test("an index entry has VDR's bits", () => {
  const entry = {
    fileNumber: 0x0201,
    offset: 0x12_3456_789a,
    keyframe: true,
    hasErrors: true,
    afterGap: false,
  };
  assert.deepEqual([...encodeIndex([entry])], [0x9a, 0x78, 0x56, 0x34, 0x12, 0xa0, 0x01, 0x02]);
  assert.deepEqual(decodeIndexEntry(new DataView(encodeIndex([entry]).buffer), 0), entry);
});

test("text cannot add a tag to info", () => {
  const info = parseInfo(
    formatInfo({ title: "News\nF 1", description: "a\nb", framesPerSecond: 50, otherLines: ["P 50"] }),
  );
  assert.deepEqual(info, {
    title: "News F 1",
    description: "a\nb",
    framesPerSecond: 50,
    otherLines: ["P 50"],
    formatVersion: 1,
  });
});

test("any title becomes one safe name", () => {
  assert.deepEqual(
    ["Tatort: Wer war's?", "../../etc", "AUX", "nul.txt", "..", "-rf", "a.rec", "Ö1 "].map(safeName),
    ["Tatort-_Wer_war's-", "etc", "AUX_", "nul_.txt", "Recording", "rf", "a_rec", "Ö1"],
  );
  const titles = fc.oneof(
    fc.string({ unit: "binary", maxLength: 300, size: "max" }),
    fc.string({ unit: "binary-ascii" }),
  );
  fc.assert(
    fc.property(titles, (title) => {
      const name = safeName(title);
      assert.ok(name.isWellFormed() && name.length > 0 && Buffer.byteLength(name) <= 255);
      assert.doesNotMatch(name, /[\p{Cc}<>:"/\\|?*]|^[.-]|[. ]$/u);
    }),
    { seed: 4 },
  );
});

test("recordings that start in one minute each get a folder", async () => {
  using scratch = scratchFolder();
  const paths = await Promise.all(
    [0, 1, 2].map(() => claimRecordingFolder(scratch.path, new Date(2026, 0, 2, 3, 4), 7)),
  );
  assert.deepEqual(
    paths.sort(),
    [0, 1, 2].map((instance) => `${scratch.path}/2026-01-02.03.04.7-${instance}.rec`),
  );
});

test("a ring starts with its pre-roll, stays within its size, index and all, and keeps the newest", async () => {
  using scratch = scratchFolder();
  using feed = liveFeed();
  const sizeBytes = 2 ** 20;
  const programme = new Programme(20);
  const recording = await startRecording(
    feed.streamHandle,
    { kind: "ring", folder: scratch.path, sizeBytes },
    {
      preRoll: programme.next(50),
    },
  );
  assert.deepEqual([recording.preRollSeconds, indexOf(scratch.path).length], [2, 50]);
  for (let round = 0; round < 6; round++) {
    await feed.send(programme.next(3000));
    await until(() => Deno.statSync(`${scratch.path}/index`).size === 8 * programme.frames);
    const sizes = [...Deno.readDirSync(scratch.path)].map(({ name }) =>
      Deno.statSync(`${scratch.path}/${name}`)
    );
    const usedBytes = sizes.reduce((sum, { size, blocks }) => sum + Math.min(size, 512 * blocks), 0);
    assert.ok(usedBytes <= sizeBytes && usedBytes > 0.7 * sizeBytes, `${usedBytes}`);
  }
  await recording.stop();
  const numbers = frameNumbersIn(dataOf(scratch.path));
  assert.deepEqual(numbers, range(numbers[0], programme.frames));
  using seekable = openSeekable(scratch.path);
  assert.equal(seekable.startSeconds, numbers[0] / 25);
  const firstFileNumber = indexOf(scratch.path)[0].fileNumber;
  if (await punchHole(`${scratch.path}/index`, 4096)) {
    assert.equal(firstFileNumber, 0, "the old index is given back");
  }
});
