// A clip, and how to tell whether a stream holds its frames.
import { H264, makeClip } from "../support/clips.ts";
import { ffmpeg } from "../support/programs.ts";

export const RATE = 25;

/** With two sound tracks, whose frames all differ. */
export function makeSource(folder, { seconds = 4, size = "160x90" } = {}) {
  return makeClip(`${folder}/source-${size}.m2t`, {
    seconds,
    size,
    video: `${H264} -sc_threshold 0`,
    sound: "anoisesrc=r=48000:seed=1 -f lavfi -i anoisesrc=r=48000:seed=2 -map 0 -map 1 -map 2",
    audio: "-c:a aac -b:a 32k -aac_coder fast",
  });
}

/** By track: the hashes of the decoded pictures, and of the coded sound. `source` is a path or bytes. */
export async function framesOf(source) {
  const path = typeof source === "string" ? source : await Deno.makeTempFile({ suffix: ".ts" });
  if (path !== source) await Deno.writeFile(path, source);
  const { stdout } = await ffmpeg(
    `-i ${path} -map 0:v? -map 0:a? -c:a copy -fps_mode passthrough -autoscale 0 -f framemd5 -`,
  ).finally(() => path === source || Deno.remove(path));
  const tracks = [];
  for (const line of stdout.split("\n").filter((each) => /^\d/.test(each))) {
    const fields = line.split(/, */);
    (tracks[fields[0]] ??= []).push(fields[5]);
  }
  return tracks;
}
