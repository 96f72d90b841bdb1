// Multiplexes for viewers, and a viewer that keeps what it gets.
import { makeClip } from "../support/clips.ts";
import { ffmpeg } from "../support/programs.ts";

export const CLIP_SECONDS = 6;

/** Service 1 is H.264 with a keyframe every 2 s on PID 256, service 2 MPEG-2 on 258, and service 3 radio on 260. */
export function makeMultiplex(path) {
  return makeClip(path, {
    seconds: CLIP_SECONDS,
    size: "160x90",
    video: `-f lavfi -i testsrc=s=160x90:r=25 -f lavfi -i sine=f=500:r=48000 -t ${CLIP_SECONDS}
      -map 0:v -map 1:a -map 2:v -map 1:a -map 3:a -pix_fmt yuv420p
      -c:v:0 libx264 -preset ultrafast -g:v:0 50 -c:v:1 mpeg2video -g:v:1 12`,
    sound: `sine=f=1000:r=48000:d=${CLIP_SECONDS}`,
    mux: `-muxrate 1600k -program program_num=1:st=0:st=1 -program program_num=2:st=2:st=3
      -program program_num=3:st=4`,
  });
}

export function tunedChannels(channels) {
  return channels.map(([name, megahertz, serviceId]) =>
    `[${name}]\nSERVICE_ID = ${serviceId}\nDELIVERY_SYSTEM = DVBT\nFREQUENCY = ${megahertz * 1e6}\n` +
    "BANDWIDTH_HZ = 8000000\n"
  ).join("\n");
}

export const hashesIn = (framemd5) =>
  framemd5.split("\n").filter((line) => /^\d/.test(line)).map((line) => line.split(/, */)[5]);

/** Of each decoded picture. */
export async function pictureHashes(input, map = "0:v:0", more = "") {
  const { stdout } = await ffmpeg(`-analyzeduration 200000 -i ${input} -map ${map} ${more} -f framemd5 -`);
  return hashesIn(stdout);
}

/** Where `hashes` begin in a source that is sent in a loop, or -1 unless they all follow as they do there. */
export function placeIn(source, hashes) {
  const start = source.indexOf(hashes[0]);
  return start >= 0 && hashes.every((hash, at) => hash === source[(start + at) % source.length]) ? start : -1;
}

export function pidsOf(bytes) {
  return Array.from(
    { length: bytes.length / 188 },
    (_, at) => (bytes[at * 188 + 1] & 31) << 8 | bytes[at * 188 + 2],
  );
}

/** Reads a stream until it ends or is disposed of. `ended` rejects if it is cut off. */
export async function view(url, onData = () => {}) {
  const response = await fetch(url);
  if (!response.ok) throw new Error(`${response.status}: ${await response.text()}`);
  const reader = response.body.getReader();
  const chunks = [];
  const viewer = {
    length: 0,
    bytes: () => new Blob(chunks).bytes(),
    [Symbol.asyncDispose]: () => reader.cancel().catch(() => {}),
  };
  viewer.ended = (async () => {
    for (let chunk; (chunk = (await reader.read()).value);) {
      chunks.push(chunk);
      onData(viewer.length += chunk.length);
    }
  })();
  viewer.ended.catch(() => {});
  return viewer;
}

/** Asks for a stream, and reads nothing. */
export async function stalledViewer(url) {
  const { hostname, port, host, pathname } = new URL(url);
  const connection = await Deno.connect({ hostname, port: Number(port) });
  await connection.write(new TextEncoder().encode(`GET ${pathname} HTTP/1.1\r\nHost: ${host}\r\n\r\n`));
  return connection;
}
