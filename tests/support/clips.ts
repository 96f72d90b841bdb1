// Short programmes made by ffmpeg.
import { createHash } from "node:crypto";
import { ffmpeg, mustRun } from "./programs.ts";

const CACHE = `${Deno.env.get("HOME")}/.cache/yagi-test-clips`;
let ffmpegVersion;

/** Many tests ask for the same clip, so each is encoded once. `line` must name no file. */
export async function encodeCached(line, path) {
  ffmpegVersion ??= (await mustRun("ffmpeg", ["-version"])).stdout;
  const cached = `${CACHE}/${createHash("sha256").update(ffmpegVersion + line).digest("hex")}.m2t`;
  if (!await Deno.stat(cached).catch(() => null)) {
    await Deno.mkdir(CACHE, { recursive: true });
    const partial = `${cached}.${crypto.randomUUID()}`;
    await ffmpeg(line, partial);
    await Deno.rename(partial, cached);
  }
  await Deno.copyFile(cached, path);
}

/** `video` and `audio` are ffmpeg's codec options, or null to leave the track out. */
export async function makeClip(path, {
  seconds = 1.5,
  size = "320x180",
  rate = 25,
  video = "-c:v mpeg2video -g 12 -bf 2",
  audio = "-c:a mp2",
  sound = "sine=f=1000:r=48000",
  mux = "",
} = {}) {
  await encodeCached(
    `${video ? `-f lavfi -i testsrc2=s=${size}:r=${rate}` : ""} ${audio ? `-f lavfi -i ${sound}` : ""}
    -t ${seconds} ${video ?? ""} ${audio ?? ""} ${mux} -f mpegts`,
    path,
  );
  return path;
}

export async function joinFiles(path, parts) {
  await Deno.writeFile(
    path,
    await new Blob(await Promise.all(parts.map((part) => Deno.readFile(part)))).bytes(),
  );
  return path;
}

export function pngSize(bytes) {
  const view = new DataView(bytes.buffer, bytes.byteOffset);
  return `${view.getUint32(16)}x${view.getUint32(20)}`;
}

export const INTERLACED = "-flags +ilme+ildct -vf setfield=tff";
export const H264 = "-c:v libx264 -preset ultrafast -bf 2 -g 25";
export const HEVC = "-c:v libx265 -preset ultrafast -x265-params log-level=error";
