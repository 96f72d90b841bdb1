// Files made by ffmpeg, and what Yagi's demuxers and decoders make of them with no clock.
import { createHash } from "node:crypto";
import { Frame } from "../../ffi/ffmpeg/frame.ts";
import { pixelFormatName } from "../../ffi/ffmpeg/avutil.ts";
import { addressOfBytes } from "../../ffi/memory.ts";
import { AudioDecoder } from "../../pipeline/decode/audio_decoder.ts";
import { openSoftwareDecoder } from "../../pipeline/decode/software_decoder.ts";
import { DEMUXERS } from "../../pipeline/demux/demuxers.ts";
import { encodeCached } from "../support/clips.ts";
import { ffmpeg } from "../support/programs.ts";

export const PICTURES = "-f lavfi -i testsrc2=s=160x90:r=25";
export const SOUND = "-f lavfi -i aevalsrc=0.5*sin(2*PI*(300+200*t)*t):s=48000";
export const X264 = "-c:v libx264 -preset veryfast -bf 2 -g 25 -sc_threshold 0";

/** `line` must end with `-f FORMAT`. */
export async function makeFile(folder, line) {
  const path = `${folder.path}/${crypto.randomUUID()}`;
  await encodeCached(line, path);
  return path;
}

/** With `stream`, the source cannot seek, and gives small chunks. */
export function openDemuxer(bytes, { stream = false, selection = {}, isStalled = () => false } = {}) {
  const head = bytes.subarray(0, 4096);
  let position = stream ? head.length : 0;
  const source = {
    live: false,
    read() {
      if (isStalled(position)) return new Uint8Array(0);
      const chunk = bytes.subarray(position, position + (stream ? 1000 : 65536));
      position += chunk.length;
      return chunk.length ? chunk : "end";
    },
    ...!stream && { seek: (to) => position = to, sizeBytes: bytes.length },
  };
  const got = { video: [], audio: [], order: [], programs: [], warnings: [] };
  const take = (kind) => (frame) => (got[kind].push(frame), got.order.push({ kind, ticks: frame.ptsTicks }));
  const sink = {
    onProgram: (program, video, audio) => got.programs.push({ program, video, audio }),
    onVideoFrame: take("video"),
    onAudioFrame: take("audio"),
    onWarning: (message) => got.warnings.push(message),
  };
  const input = {
    source,
    head: stream ? head : new Uint8Array(0),
    selection,
    sink,
    isInterrupted: () => stream,
  };
  const demuxer = DEMUXERS.find(({ probe }) => probe(head)).open(input, head);
  return Object.assign(demuxer, { got });
}

export function demuxAll(bytes, options) {
  using demuxer = openDemuxer(bytes, options);
  while (demuxer.readPacket() !== "end");
  demuxer.flush();
  return demuxer.got;
}

const md5 = (bytes) => createHash("md5").update(bytes).digest("hex");

/** The hash of each picture's luma, in the order of showing. */
export function decodePictures(frames) {
  if (frames.length === 0) return [];
  using decoder = openSoftwareDecoder(frames[0].codec, frames[0].setup);
  using frame = new Frame();
  const pictures = [];
  for (const coded of [...frames, null]) {
    if (coded) {
      decoder.send(addressOfBytes(coded.bytes), coded.bytes.length, coded.hidden ? -1 : coded.ptsTicks);
    } else decoder.drain();
    while (decoder.receive(frame) === "frame") {
      if (frame.pts < 0) continue;
      const { bytes, pitchBytes } = frame.plane(0, frame.height);
      const rowBytes = frame.width * (pixelFormatName(frame.format).endsWith("le") ? 2 : 1);
      const luma = new Uint8Array(rowBytes * frame.height);
      for (let y = 0; y < frame.height; y++) {
        luma.set(bytes.subarray(y * pitchBytes, y * pitchBytes + rowBytes), y * rowBytes);
      }
      pictures.push({ ms: Math.round(frame.pts / 90), hash: md5(luma) });
    }
  }
  return pictures;
}

export async function picturesByFfmpeg(path) {
  const { stdout } = await ffmpeg(
    `-i ${path} -map 0:V? -an -vf extractplanes=y -fps_mode passthrough -enc_time_base 1/1000 -f framemd5 -`,
  );
  return [...stdout.matchAll(/^0, +-?\d+, +(-?\d+),.* (\w+)$/gm)].map(([, ms, hash]) => ({
    ms: Number(ms),
    hash,
  }));
}

/** Stereo at 48 kHz from time 0 on, laid out by the frames' times. */
export function decodeSound(frames) {
  using decoder = new AudioDecoder({ rateHz: 48_000, channels: 2, sampleBytes: 2 });
  const samples = [];
  let startSamples;
  for (const { codec, bytes, setup, hidden, ptsTicks } of frames) {
    decoder.send(codec, addressOfBytes(bytes), bytes.length, setup);
    for (let pcm; (pcm = decoder.receive());) {
      if (hidden) continue;
      startSamples ??= Math.round(ptsTicks * 48 / 90);
      for (const sample of new Int16Array(pcm.slice().buffer)) samples.push(sample);
    }
  }
  return Int16Array.from(samples.slice(Math.max(0, -2 * startSamples)));
}

/** From time 0 on: FFmpeg 7 would keep the priming that Matroska puts before it. */
export async function soundByFfmpeg(path) {
  const { bytes } = await ffmpeg(
    `-copyts -i ${path} -map 0:a:0 -af atrim=start=0 -ac 2 -ar 48000 -f s16le -`,
  );
  return new Int16Array(bytes.buffer);
}

/** The best signal to noise ratio within `maxShift` samples either way. */
export function likenessDb(sound, expected, maxShift) {
  const count = Math.min(sound.length, expected.length) - 2 * maxShift;
  let best = -Infinity;
  for (let shift = -maxShift; shift <= maxShift; shift++) {
    let [signal, noise] = [0, 0];
    for (let at = 2 * maxShift; at < count; at += 14) {
      signal += expected[at] ** 2;
      noise += (sound[at + 2 * shift] - expected[at]) ** 2;
    }
    best = Math.max(best, 10 * Math.log10(signal / noise));
  }
  return best;
}
