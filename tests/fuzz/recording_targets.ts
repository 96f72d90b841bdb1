// The files of a recording folder: data, index, info, marks and resume.
import { FrameIndexer } from "../../pipeline/storage/frame_indexer.ts";
import { encodeIndex } from "../../pipeline/storage/vdr_index.ts";
import { formatInfo, parseInfo } from "../../pipeline/storage/vdr_info.ts";
import { cutRecording } from "../../pipeline/storage/cut.ts";
import { listRecordings } from "../../pipeline/storage/library.ts";
import { readMarks } from "../../pipeline/storage/marks.ts";
import { openSeekable } from "../../pipeline/storage/open_seekable.ts";
import { assert } from "../support/test.ts";
import { encodeSomehow, mutateBytes, mutateText } from "./mutate.ts";
import { DAMAGE } from "./streams.ts";

const TEXTS = {
  info: ["C T-1-2-3 One\nE 1 1700000000 1800 4E 1\nT Title\nS Short\nD a|b\nF 25\nO 0\n# yagi 1", "F 29.97"],
  marks: ["0:00:00.00 start\n0:00:00.04\n8 again\n0:00:01"],
  resume: ["I 4\n"],
};
const MAX_CHARACTERS = 2 ** 20;

function indexOf(bytes) {
  const entries = [];
  const indexer = new FrameIndexer((frame) => entries.push({ ...frame, fileNumber: 1 }));
  indexer.push(bytes);
  indexer.end();
  return encodeIndex(entries);
}

function assertTime(seconds, what) {
  assert.ok(seconds >= 0 && seconds < Infinity, `${what} is a time`);
}

function wind(path, random) {
  using seekable = openSeekable(path);
  assertTime(seekable.endSeconds, "the end");
  const seconds = random.pick([0, 0.2, seekable.endSeconds, 1e9]);
  for (const entry of [seekable.entryAt(seconds), seekable.entryAfter(seconds)].filter(Boolean)) {
    assertTime(entry.seconds, "an entry");
    assert.ok(seekable.read(entry.position, new Uint8Array(188)) > 0, "an entry has data");
  }
}

export function recordingTargets({ clips }, scratch) {
  const indexes = clips.map(({ bytes }) => indexOf(bytes));
  const library = `${scratch}/library`;
  const folder = `${library}/Title/2024-01-02.03.04.1-0.rec`;
  return {
    info: {
      share: 8,
      make: (random) => mutateText(random, TEXTS.info, MAX_CHARACTERS / 4),
      check(text) {
        const info = parseInfo(text);
        const ratio = parseInfo(formatInfo(info)).framesPerSecond / info.framesPerSecond;
        assert.ok(Math.abs(ratio - 1) < 1e-4, "the frame rate reads back");
      },
    },
    recording: {
      share: 2,
      make(random) {
        const clip = random.below(clips.length);
        const files = { "00001.ts": clips[clip].bytes, index: indexes[clip] };
        for (const [name, seeds] of Object.entries(TEXTS)) {
          const text = random.oneIn(3) ? mutateText(random, seeds, MAX_CHARACTERS) : seeds[0];
          files[name] = encodeSomehow(random, text);
        }
        if (random.oneIn(2)) files.index = mutateBytes(random, files.index);
        if (random.oneIn(2)) {
          const damage = random.pick(Object.values(DAMAGE));
          files[random.pick(["00001.ts", "00001.ts", "00002.ts", "00004.ts"])] = damage(random, clips);
        }
        if (random.oneIn(4)) delete files[random.pick(Object.keys(files))];
        return files;
      },
      async check(files, random) {
        await Deno.remove(library, { recursive: true }).catch(() => {});
        Deno.mkdirSync(folder, { recursive: true });
        for (const [name, bytes] of Object.entries(files)) Deno.writeFileSync(`${folder}/${name}`, bytes);
        const onSkipped = (error) => assert.ifError(error.cause);
        for (const { seconds, resumeSeconds } of await listRecordings(library, { onSkipped })) {
          assertTime(seconds + resumeSeconds, "the length and resume point");
        }
        wind(random.oneIn(4) ? `${folder}/00001.ts` : folder, random);
        for (const { seconds } of await readMarks(folder)) assertTime(seconds, "a mark");
        if (!random.oneIn(4)) return;
        // A cut reports whatever goes wrong as a failure to write.
        await cutRecording(folder).catch((error) => Promise.reject(error.cause ?? error));
      },
    },
  };
}
