// Running the demuxer and the probe, and keeping what they give.
import fc from "fast-check";
import { MultiplexProbe } from "../../pipeline/transport/multiplex_probe.ts";
import { ServiceDemuxer } from "../../pipeline/transport/service_demuxer.ts";
import { assert } from "../support/test.ts";

export function check(property, numRuns = 40) {
  fc.assert(property, { seed: 188, numRuns });
}

export const chunkSizes = fc.array(
  fc.oneof(fc.integer({ min: 1, max: 400 }), fc.integer({ min: 400, max: 20_000 })),
  { minLength: 1, maxLength: 8 },
);

/** Pushes through one buffer that is wiped after each chunk, as a source would reuse it. */
export function pushInChunks(target, bytes, sizes = [bytes.length]) {
  const buffer = new Uint8Array(Math.max(...sizes) + 1).subarray(1);
  for (let at = 0, turn = 0; at < bytes.length; turn++) {
    const chunk = bytes.subarray(at, at += sizes[turn % sizes.length]);
    buffer.set(chunk);
    target.push(buffer.subarray(0, chunk.length));
    buffer.fill(0x47, 0, chunk.length);
  }
}

/** A demuxer with a sink that also holds it to its promise: each frame is of the announced codec. */
export function recorder(selection = {}) {
  const events = [], services = [], video = [], audio = [];
  const keep = (frames, kind) => (frame) => {
    assert.equal(frame.codec, services.at(-1)[kind].codec);
    frames.push({ ...frame, bytes: frame.bytes.slice() });
    events.push(frames.at(-1));
  };
  const demuxer = new ServiceDemuxer(selection, {
    onService(service, video, audio) {
      services.push({ service, video, audio });
      events.push(services.at(-1));
    },
    onVideoFrame: keep(video, "video"),
    onAudioFrame: keep(audio, "audio"),
  });
  return { demuxer, events, services, video, audio, counts: demuxer.counts };
}

export function demux(bytes, selection = {}, sizes = undefined) {
  const result = recorder(selection);
  pushInChunks(result.demuxer, bytes, sizes);
  result.demuxer.end();
  return result;
}

export function probe(bytes) {
  const multiplex = new MultiplexProbe();
  multiplex.push(bytes);
  return multiplex.end();
}

export const ptsOf = (frames) => frames.map((frame) => frame.ptsTicks);
export const bytesOf = (frames) => frames.map((frame) => frame.bytes);
export const contentOf = (frames) => frames.map(({ codec, ptsTicks, bytes }) => ({ codec, ptsTicks, bytes }));
