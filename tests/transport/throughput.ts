// Demultiplexing speed on the files given, beside a plain memory copy.
import { TransportStreamDemuxer } from "../../pipeline/demux/transport_stream_demuxer.ts";

const CHUNK_BYTES = 348 * 188;
const RUN_BYTES = 200e6;
const RUNS = 5;

/** The best of several runs, by CPU time, so that a busy machine disturbs it less. */
function megabytesPerSecond(bytes: Uint8Array, take: (chunk: Uint8Array) => void): number {
  let best = 0;
  for (let run = 0; run < RUNS; run++) {
    const before = process.cpuUsage();
    let done = 0;
    for (; done < RUN_BYTES; done += bytes.length) {
      for (let at = 0; at < bytes.length; at += CHUNK_BYTES) take(bytes.subarray(at, at + CHUNK_BYTES));
    }
    const { user, system } = process.cpuUsage(before);
    best = Math.max(best, done / (user + system));
  }
  return Math.round(best);
}

/** In megabytes a second. */
export function throughputOf(bytes: Uint8Array) {
  let next = new Uint8Array(0);
  const demuxer = new TransportStreamDemuxer({
    source: { live: false, read: () => next },
    head: next,
    selection: {},
    sink: { onProgram() {}, onVideoFrame() {}, onAudioFrame() {} },
  });
  const target = new Uint8Array(CHUNK_BYTES);
  return {
    demuxed: megabytesPerSecond(bytes, (chunk) => {
      next = chunk;
      demuxer.readPacket();
    }),
    copied: megabytesPerSecond(bytes, (chunk) => target.set(chunk)),
  };
}

for (const path of import.meta.main ? Deno.args : []) {
  const { demuxed, copied } = throughputOf(Deno.readFileSync(path));
  console.log(`${path.split("/").pop()}: ${demuxed} MB/s (memory copy ${copied} MB/s)`);
}
