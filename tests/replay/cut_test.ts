import { cutRecording } from "../../pipeline/storage/cut.ts";
import { readMarks } from "../../pipeline/storage/marks.ts";
import { probe } from "../../mod.ts";
import { H264, HEVC, joinFiles } from "../support/clips.ts";
import { scratchFolder, yagi } from "../support/programs.ts";
import { assert, test } from "../support/test.ts";
import { decode, keyframesOf, makeRecording, packetsOf, readIndex, REC, snapshot, vdr } from "./judges.ts";

const MARKS = "0:00:01.02\n0:00:03.00\n0:00:06.00\n0:00:08.00\n";
const names = (folder) => [...Deno.readDirSync(folder)].map(({ name }) => name).sort();
const CLIPS = {
  mpeg2: {},
  h264: { video: H264, audio: "-c:a ac3" },
  hevc: { video: `${HEVC}:keyint=25:min-keyint=25`, audio: "-c:a aac" },
  wrap: { mux: "-output_ts_offset 95438 -pat_period 1000" },
};

for (const [title, clip] of Object.entries(CLIPS)) {
  test(`a cut of ${title} keeps the frames that VDR keeps, and runs on without a seam`, async () => {
    using scratch = scratchFolder();
    const folder = await makeRecording(scratch.path, title, clip);
    await Deno.writeTextFile(`${folder}/marks`, MARKS);
    const before = snapshot(folder);
    await vdr(scratch.path, `--edit=${folder}`);
    const cut = await cutRecording(folder);
    assert.equal(cut, `${scratch.path}/%${title}/${REC.replace("-0.rec", "-1.rec")}`);
    assert.deepEqual(snapshot(folder), before);

    const [ours, original] = await Promise.all([decode(`${cut}/00001.ts`), decode(`${folder}/00001.ts`)]);
    assert.equal(ours.complaints, "");
    const shown = ours.pictures.map((picture) => original.pictures.indexOf(picture));
    assert.equal(shown.filter((number, at) => number !== shown[at - 1] + 1).length, 2, `${shown}`);
    assert.equal(readIndex(cut).length, shown.length);
    const byVdr = `${scratch.path}/%${title}/${REC}`;
    const vdrShown = (await decode(`${byVdr}/00001.ts`)).pictures.map((each) =>
      original.pictures.indexOf(each)
    );
    assert.deepEqual([shown[0], shown.at(-1)], [vdrShown[0], vdrShown.at(-1)]);
    assert.equal(keyframesOf(cut).length, keyframesOf(byVdr).length);

    const [video, audio] = await Promise.all(
      ["v:0", "a:0"].map((stream) => packetsOf(`${cut}/00001.ts`, stream)),
    );
    const times = video.map(({ pts }) => pts).sort((a, b) => a - b);
    assert.deepEqual(times, times.map((_, at) => times[0] + at * 3600));
    assert.ok([video, audio].every((all) => all.every(({ dts }, at) => at === 0 || dts > all[at - 1].dts)));
    assert.ok(audio[0].pts >= times[0] && audio.at(-1).pts <= times.at(-1) + 3600);
    assert.equal((await probe(`${cut}/00001.ts`)).errors.continuityErrors, 0);

    const index = keyframesOf(cut);
    const join = (await readMarks(cut)).map(({ seconds }) => Math.round(seconds * 25));
    assert.ok(join.length === 3 && index.some(({ frame }) => frame === join[1]));
    Deno.removeSync(`${cut}/index`);
    await vdr(scratch.path, `--genindex=${cut}`);
    // VDR does not index HEVC's broken link pictures as keyframes.
    assert.deepEqual(index.filter(({ frame }) => title !== "hevc" || frame !== join[1]), keyframesOf(cut));
  });
}

test("a last mark keeps the rest, parts that touch are one, and files are split at keyframes", async () => {
  using scratch = scratchFolder();
  const folder = await makeRecording(scratch.path, "Film", { video: H264 });
  await Deno.writeTextFile(`${folder}/marks`, "0:00:02.00\n0:00:04.00\n0:00:04.00\n");
  Deno.removeSync(`${folder}/index`);
  const cut = await cutRecording(folder, { segmentBytes: 100_000 });
  assert.ok(!names(folder).includes("index"));
  const files = names(cut).filter((name) => name.endsWith(".ts")).map((name) => `${cut}/${name}`);
  assert.ok(files.length > 2);
  assert.equal(keyframesOf(cut).filter(({ offset }) => offset === 0).length, files.length);
  const { pictures } = await decode(await joinFiles(`${scratch.path}/all.ts`, files));
  assert.deepEqual(pictures, (await decode(`${folder}/00001.ts`)).pictures.slice(50));
});

test("H.264 with open groups has no broken picture at a join", async () => {
  using scratch = scratchFolder();
  const video = "-c:v libx264 -preset veryfast -x264-params open-gop=1:keyint=24:scenecut=0:b-adapt=0";
  const folder = await makeRecording(scratch.path, "Open", { video });
  await Deno.writeTextFile(`${folder}/marks`, MARKS);
  const [cut, { pictures }] = await Promise.all(
    [await cutRecording(folder), folder].map((each) => decode(`${each}/00001.ts`)),
  );
  assert.deepEqual(cut.pictures, [...pictures.slice(24, 69), ...pictures.slice(144, 189)]);
});

test("radio is cut", async () => {
  using scratch = scratchFolder();
  const folder = await makeRecording(scratch.path, "Radio", { video: null });
  for (const name of ["index", "info"]) Deno.removeSync(`${folder}/${name}`);
  await Deno.writeTextFile(`${folder}/marks`, MARKS);
  const path = `${await cutRecording(folder)}/00001.ts`;
  assert.equal((await decode(path)).complaints, "");
  const audio = await packetsOf(path, "a:0");
  assert.ok(audio.every(({ pts }, at) => Math.abs(pts - audio[0].pts - at * 2160) < 2));
  assert.ok(Math.abs(audio.length * 0.024 - 3.92) < 0.3, `${audio.length}`);
});

test("a cut that is stopped or refused leaves nothing, and clears what a killed one left", async () => {
  using scratch = scratchFolder();
  const folder = await makeRecording(scratch.path, "Film");
  const refused = await yagi(["cut", folder]);
  assert.deepEqual([refused.code, /it has no marks/.test(refused.stderr)], [1, true]);
  await assert.rejects(cutRecording(scratch.path), /is not a recording folder/);
  await Deno.writeTextFile(`${folder}/marks`, MARKS);
  const stop = new AbortController();
  await assert.rejects(cutRecording(folder, { signal: stop.signal, onProgress: () => stop.abort() }), {
    name: "AbortError",
  });
  assert.deepEqual(names(scratch.path), ["Film"]);

  await Deno.mkdir(`${scratch.path}/%Film/.cutting-killed`, { recursive: true });
  await Deno.utime(`${scratch.path}/%Film/.cutting-killed`, 1e9, 1e9);
  assert.equal((await yagi(["cut", folder])).stdout, `${scratch.path}/%Film/${REC}\n`);
  assert.deepEqual(names(`${scratch.path}/%Film`), [REC]);
});
