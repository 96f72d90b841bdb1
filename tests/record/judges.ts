// What ffmpeg and VDR make of a recording.
import { decodeIndexEntry, segmentName, segmentNumber } from "../../pipeline/storage/vdr_index.ts";
import { startRecording } from "../../pipeline/record/recorder.ts";
import { mustRun, run, scratchFolder } from "../support/programs.ts";
import { assert } from "../support/test.ts";
import { concat } from "../transport/multiplexer.ts";

export const pause = (ms) => new Promise((resolve) => setTimeout(resolve, ms));

export async function until(condition) {
  for (const deadline = performance.now() + 30_000; !await condition(); await pause(10)) {
    assert.ok(performance.now() < deadline, `never true: ${condition}`);
  }
}

export async function record(path, target, options = {}) {
  return await (await startRecording({ kind: "file", path }, target, options)).finished;
}

/** The recording folders of a library. */
export function recordingsIn(library) {
  const inside = (folder) => [...Deno.readDirSync(folder)].map(({ name }) => `${folder}/${name}`).sort();
  return inside(library).flatMap(inside);
}

export function segmentsOf(folder) {
  return [...Deno.readDirSync(folder)].map(({ name }) => segmentNumber(name)).filter(Boolean).sort((a, b) =>
    a - b
  )
    .map((number) => `${folder}/${segmentName(number)}`);
}

export const dataOf = (folder) =>
  new Uint8Array(Buffer.concat(segmentsOf(folder).map((path) => Deno.readFileSync(path))));

export function indexOf(folder) {
  const view = new DataView(Deno.readFileSync(`${folder}/index`).buffer);
  return Array.from({ length: view.byteLength >> 3 }, (_, number) => decodeIndexEntry(view, 8 * number));
}

export function packetsOf(bytes, pid?) {
  const packets = Array.from(
    { length: Math.floor(bytes.length / 188) },
    (_, number) => bytes.subarray(188 * number, 188 * number + 188),
  );
  return pid === undefined ? packets : packets.filter((packet) => pidOf(packet) === pid);
}

export const pidOf = (packet) => (packet[1] & 0x1f) << 8 | packet[2];
export const pidBytes = (bytes, pid) => concat(...packetsOf(bytes, pid));

/** A checksum of each decoded frame of one stream; of pictures, from the first intra one. */
export async function checksums(path, kind, stream = kind[0]) {
  const fromIntra = kind === "video" ? "-vf select='if(ld(0)+eq(pict_type,I),st(0,1))'" : "";
  // With several threads, the concealment of damage differs from run to run.
  const line =
    `-v quiet -threads 1 -i ${path} -map 0:${stream} -fps_mode passthrough ${fromIntra} -f framecrc -`;
  const { stdout } = await run("ffmpeg", line.split(/ +/));
  return stdout.split("\n").filter((each) => /^\d/.test(each)).map((each) => each.split(/, */)[5]);
}

/** The index that VDR makes of a copy of the folder. */
export async function vdrIndexOf(folder) {
  using scratch = scratchFolder();
  const copy = `${scratch.path}/title/2026-01-01.12.00.1-0.rec`;
  await Deno.mkdir(`${scratch.path}/title`);
  await mustRun("cp", ["-r", folder, copy]);
  await Deno.remove(`${copy}/index`);
  await mustRun("timeout", ["-s", "KILL", "20", "vdr", `--genindex=${copy}`]);
  return indexOf(copy);
}

export const places = (index) =>
  index.map(({ fileNumber, offset, keyframe }) => `${keyframe ? "I" : "-"} ${fileNumber}:${offset}`);
