// Winding, repairing and cutting a recording of about 500 MB, beside reading it once and ffmpeg's copy of it.
import { cutRecording } from "../../pipeline/storage/cut.ts";
import { openSeekable } from "../../pipeline/storage/open_seekable.ts";
import { makeClip } from "../support/clips.ts";
import { ffmpeg, scratchFolder } from "../support/programs.ts";

async function timed(name, work) {
  const startMs = performance.now();
  await work();
  console.log(`${name.padEnd(44)}${(performance.now() - startMs).toFixed(0).padStart(7)} ms`);
}

function wind(seekable) {
  for (let step = 0; step < 100; step++) seekable.entryAt(step * 37 % 100 / 100 * seekable.endSeconds);
}

using scratch = scratchFolder();
const folder = `${scratch.path}/Film/2026-01-02.20.15.1-0.rec`;
const path = `${folder}/00001.ts`;
await Deno.mkdir(folder, { recursive: true });
const video = "-c:v mpeg2video -g 12 -bf 2 -q:v 1";
const clip = await makeClip(`${scratch.path}/clip.ts`, { seconds: 4, size: "1280x720", video });
await ffmpeg(`-stream_loop ${Math.round(500e6 / Deno.statSync(clip).size)} -i ${clip} -c copy`, path);
await Deno.utime(path, 1e9, 1e9);
console.log(`${Math.round(Deno.statSync(path).size / 1e6)} MB, in the page cache`);

const chunk = new Uint8Array(2 ** 20);
using file = openSeekable(path);
await timed("read it all", () => {
  for (let at = 0; file.read(at, chunk) > 0;) at += chunk.length;
});
await timed("plain file: first seek", () => file.entryAt(file.endSeconds / 2));
await timed("plain file: 100 seeks", () => wind(file));
await timed("folder without index: open and seek", () => {
  using seekable = openSeekable(folder);
  seekable.entryAt(seekable.endSeconds / 2);
});
await timed("folder without index: whole repair", () => {
  using seekable = openSeekable(folder);
  for (let at = 0; at < 40; at++) seekable.read(0, chunk);
});
await timed("folder with index: open and 100 seeks", () => {
  using seekable = openSeekable(folder);
  wind(seekable);
});
await Deno.writeTextFile(`${folder}/marks`, "0:00:01\n0:00:30\n0:00:32\n");
await timed("cut, keeping nearly all, synced", () => cutRecording(folder));
await timed("ffmpeg -c copy, not synced", () => ffmpeg(`-i ${path} -c copy`, `${scratch.path}/copy.ts`));
