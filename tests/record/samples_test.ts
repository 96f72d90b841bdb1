// Real captures are recorded, and judged by ffmpeg and VDR.
import { FrameIndexer } from "../../pipeline/storage/frame_indexer.ts";
import { readInfo } from "../../pipeline/storage/vdr_info.ts";
import { probe } from "../../pipeline/player/probe.ts";
import { scratchFolder } from "../support/programs.ts";
import { SAMPLES, sampleTest } from "../support/samples.ts";
import { assert } from "../support/test.ts";
import { checksums, dataOf, indexOf, packetsOf, pidBytes, places, record, vdrIndexOf } from "./judges.ts";

/** Name, frames a second and, where the file has several, the service. */
const PLAYABLE = [
  ["atsc-mpeg2-1080i-ac3-cvct", 29.97],
  ["co-dvbt2-canal-capital-h264-paff", 29.97],
  ["cz-dvbt2-radio-heaac-latm-epg", 5.86],
  ["eac3-5.1", 31.25],
  ["fr-france2-short-h264-eac3", 25],
  ["fr-h264-1440x1080-no-psi", 25],
  ["fr-sat-scrambled-plus-clear", 25],
  ["fr-sat-two-services-h264-ac3", 25, "canal+ décalé"],
  ["fr-sat-two-services-h264-ac3", 25, "CNEWS"],
  ["h264-cea608-two-channels", 29.97],
  ["h264-pts-wrap-across", 24],
  ["h264-pts-wrap-after", 24],
  ["h264-pts-wrap-before", 24],
  ["hevc-2160p25", 25],
  ["hevc-main10-2160p-one-frame", 25],
  ["hevc-main10-360p", 30],
  ["mpeg2-192byte", 25],
  ["uk-bbcnews-mpeg2-576i", 25],
];

for (const [name, framesPerSecond, service] of PLAYABLE) {
  sampleTest(`${name} ${service ?? ""} is recorded as ffmpeg and VDR see it`, async () => {
    using scratch = scratchFolder();
    const source = `${SAMPLES}/ts/${name}.ts`;
    const { path } = await record(source, { kind: "library", folder: scratch.path }, {
      selection: { service },
    });
    const file = `${path}/00001.ts`;
    const [data, index, original] = [dataOf(path), indexOf(path), await Deno.readFile(source)];
    assert.equal(readInfo(path).framesPerSecond.toFixed(2), framesPerSecond.toFixed(2));

    const { services: [{ streams }, ...others] } = await probe(file);
    assert.equal(others.length, 0);
    for (const { pid } of name.includes("192byte") ? [] : streams) {
      const kept = pidBytes(data, pid);
      assert.ok(
        Buffer.compare(kept, pidBytes(original, pid).subarray(-kept.length || Infinity)) === 0,
        `PID ${pid} is changed`,
      );
    }

    const { pid, kind } = streams.find(({ kind }) => kind === "video") ?? streams[0];
    // ffmpeg conceals this one's many gaps with whatever it decoded earlier, so it gets the same start.
    const start = name.endsWith("no-psi") ? Buffer.from(original).indexOf(packetsOf(data, pid)[0]) : 0;
    await Deno.writeFile(`${scratch.path}/source.ts`, original.subarray(start));
    const [ours, theirs] = await Promise.all(
      [file, `${scratch.path}/source.ts`].map((each) => checksums(each, kind, `i:${pid}`)),
    );
    assert.ok(ours.length > 0);
    assert.deepEqual(ours, theirs);

    const found = [];
    const indexer = new FrameIndexer((frame) => found.push({ ...frame, fileNumber: 1 }));
    for (let at = 0; at < data.length; at += 4001) indexer.push(data.subarray(at, at + 4001));
    indexer.end();
    assert.deepEqual(places(found), places(index));
    // VDR writes no index until it has seen two keyframes.
    if (kind === "video" && index.filter(({ keyframe }) => keyframe).length >= 2) {
      assert.deepEqual(places(index), places(await vdrIndexOf(path)));
    }
  });
}

sampleTest("a fragment with no keyframe keeps its sound", async () => {
  using scratch = scratchFolder();
  const source = `${SAMPLES}/ts/us-atsc-fragment-captions.ts`;
  const { path } = await record(source, { kind: "stream", path: `${scratch.path}/a.ts` });
  const { pid } = (await probe(path)).services[0].streams.find(({ kind }) => kind === "audio");
  const [ours, theirs] = await Promise.all(
    [path, source].map((each) => checksums(each, "audio", `i:${pid}`)),
  );
  assert.ok(ours.length > 0);
  assert.deepEqual(ours, theirs);
});
