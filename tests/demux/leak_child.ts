// leak_child.ts FILE...: prints by how many bytes the C heap grows for each round of opening and closing the files.
import { decodePictures, decodeSound, demuxAll, openDemuxer } from "./media_files.ts";

const ROUNDS = 50;
const { mallinfo2 } = Deno.dlopen("libc.so.6", {
  mallinfo2: { parameters: [], result: { struct: Array(10).fill("usize") } },
}).symbols;
const files = Deno.args.map((path) => Deno.readFileSync(path));

function round() {
  for (const bytes of files) {
    using demuxer = openDemuxer(bytes);
    demuxer.seek(2, "backward");
    while (demuxer.got.audio.length < 2) demuxer.readPacket();
    decodePictures(demuxer.got.video.slice(0, 1));
    decodeSound(demuxer.got.audio);
    try {
      demuxAll(bytes.subarray(0, 100));
    } catch { /* The failure is the point. */ }
  }
}

async function usedBytesAfterRounds() {
  for (let count = 0; count < ROUNDS; count++) round();
  // FFI callbacks and buffers are given back from the event loop.
  await new Promise((resolve) => setTimeout(resolve));
  gc({ type: "major", execution: "sync", flavor: "last-resort" });
  const { 4: mappedBytes, 7: allocatedBytes } = new BigUint64Array(mallinfo2().buffer);
  return Number(mappedBytes + allocatedBytes);
}

// The compiler's own memory comes and goes, but a leak shows in every span.
const used = [];
for (let span = 0; span < 4; span++) used.push(await usedBytesAfterRounds());
console.log(String(Math.min(...used.slice(1).map((bytes, index) => bytes - used[index])) / ROUNDS));
