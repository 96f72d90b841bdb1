// Recordings made by ffmpeg and VDR, and what they and ffprobe say of a recording.
import { decodeIndexEntry } from "../../pipeline/storage/vdr_index.ts";
import { makeClip } from "../support/clips.ts";
import { ffprobe, mustRun } from "../support/programs.ts";

export const REC = "2026-01-02.20.15.1-0.rec";
/** ffmpeg then sends its tables only before keyframes, as VDR does. */
const TABLES_AS_VDR = "-pat_period 1000 -sdt_period 1000";

export async function makeRecording(library, title, clip = {}) {
  const folder = `${library}/${title}/${REC}`;
  await Deno.mkdir(folder, { recursive: true });
  const mux = clip.video === null ? "" : TABLES_AS_VDR;
  await makeClip(`${folder}/00001.ts`, { seconds: 10, size: "160x96", mux, ...clip });
  await Deno.writeTextFile(`${folder}/info`, `C T-1-2-3 One\nT ${title}\nF ${clip.rate ?? 25}\n`);
  await vdr(library, `--genindex=${folder}`);
  age(folder);
  return folder;
}

export function vdr(library, action) {
  return mustRun("vdr", ["--log=0", `--video=${library}`, `--config=${library}`, action]);
}

/** As if its recorder had stopped long ago. */
export function age(folder) {
  for (const { name } of Deno.readDirSync(folder)) Deno.utimeSync(`${folder}/${name}`, 1e9, 1e9);
}

export function readIndex(folder) {
  const view = new DataView(Deno.readFileSync(`${folder}/index`).buffer);
  return Array.from(
    { length: view.byteLength >> 3 },
    (_, frame) => ({ frame, ...decodeIndexEntry(view, frame * 8) }),
  );
}

export const keyframesOf = (folder) => readIndex(folder).filter(({ keyframe }) => keyframe);

export function allEntries(seekable) {
  const entries = [];
  for (let entry = seekable.entryAt(0); entry; entry = seekable.entryAfter(entry.seconds)) {
    entries.push(entry);
  }
  return entries;
}

export async function packetsOf(path, stream = "v:0") {
  const { packets } = await ffprobe(path, `-select_streams ${stream} -show_entries packet=pts,dts,pos,flags`);
  return packets.map(({ pts, dts, pos, flags }) => ({
    pts,
    dts,
    position: Number(pos),
    key: flags[0] === "K",
  }));
}

/** A checksum of each picture, and ffmpeg's complaints about pictures and sound. */
export async function decode(path) {
  const { stdout, stderr } = await mustRun("ffmpeg", [
    "-v",
    "error",
    "-i",
    path,
    "-fps_mode",
    "passthrough",
    "-f",
    "framemd5",
    "-",
  ]);
  const pictures = stdout.includes("#media_type 0: video") ? stdout.match(/^0,.*$/gm) : [];
  return { pictures: pictures.map((line) => line.slice(-32)), complaints: stderr };
}

export function snapshot(folder) {
  return [...Deno.readDirSync(folder)].map(({ name }) => name).sort()
    .map((name) => [name, Deno.readFileSync(`${folder}/${name}`)]);
}
