// Segments of a clip, a server whose every answer a test decides, and what a subscriber gets from it.
import { quickTuners, readBytes } from "../source/http_server.ts";
import { mediaPlaylist } from "../support/hls_forms.ts";
import { ffmpeg, ffprobe, scratchFolder } from "../support/programs.ts";
import { framesOf, makeSource, RATE } from "./support.ts";

async function cut(size) {
  using folder = scratchFolder();
  const clip = await makeSource(folder.path, { size });
  const hls = "-c copy -f hls -hls_time 1";
  await ffmpeg(`-i ${clip} -map 0:v -map 0:a:0 ${hls} ${folder.path}/t.m3u8
    -map 0:v ${hls} -hls_segment_type fmp4 ${folder.path}/f.m3u8 -map 0:a:1 ${hls} ${folder.path}/a.m3u8`);
  const read = (name) => Deno.readFileSync(`${folder.path}/${name}`);
  const [video] = await framesOf(clip);
  return {
    segments: [0, 1, 2, 3].map((index) => read(`t${index}.ts`)),
    fragments: [0, 1, 2, 3].map((index) => read(`f${index}.m4s`)),
    startTicks: (await ffprobe(`${folder.path}/t0.ts`, "-show_streams")).streams[0].start_pts,
    sound: read("a0.ts"),
    init: read("init.mp4"),
    pictures: (...indices) => indices.flatMap((index) => video.slice(RATE * index, RATE * (index + 1))),
  };
}
export const [SMALL, LARGE] = await Promise.all([cut("160x90"), cut("320x180")]);

/** `answer(path, request)` gives a body, a status or a Response. Without one, /N.ts is a segment, and all else 404. */
export function serve(answer) {
  const requests = [];
  const stopped = new AbortController();
  const options = { hostname: "127.0.0.1", port: 0, signal: stopped.signal, onListen() {} };
  const server = Deno.serve(options, async (request) => {
    const { pathname: path } = new URL(request.url);
    requests.push({ path, headers: Object.fromEntries(request.headers) });
    const given = await answer(path, request) ?? SMALL.segments[/^\/(\d)\.ts$/.exec(path)?.[1]] ?? 404;
    if (given instanceof Response) return given;
    return typeof given === "number" ? new Response(null, { status: given }) : new Response(given);
  });
  const count = (path) => requests.filter((each) => each.path === path).length;
  return {
    url: `http://127.0.0.1:${server.addr.port}`,
    requests,
    count,
    [Symbol.dispose]: () => stopped.abort(),
  };
}

export const listed = (indices, prefix = "") => indices.map((index) => `#EXTINF:1,\n${prefix}${index}.ts`);
export const ALL = [0, 1, 2, 3];
export const live = (indices, sequence = indices[0], end = "") =>
  mediaPlaylist([`#EXT-X-MEDIA-SEQUENCE:${sequence}`, ...listed(indices)], end);
export const END = "#EXT-X-ENDLIST";
/** Gives the next at each call, and then the last for ever. */
export const inTurn = (...answers) => () => answers.length > 1 ? answers.shift() : answers[0];
export const held = (bytes) =>
  new Response(new ReadableStream({ start: (controller) => controller.enqueue(bytes) }));
export const UNPACED = { leadMs: Infinity, playlistSecondMs: 5 };

export async function receive(source, options = {}, timeouts = {}) {
  const notices = [];
  await using subscription = await quickTuners({ ...UNPACED, ...timeouts }).subscribe(
    { kind: "url", ...typeof source === "string" ? { url: source } : source },
    { ...options, onNotice: (notice) => notices.push(notice) },
  );
  const [pictures, ...sound] = await framesOf(await readBytes(subscription));
  return { pictures, sound, notices: notices.join("\n") };
}
