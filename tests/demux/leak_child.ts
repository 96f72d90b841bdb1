// leak_child.ts FILE...: prints by how many bytes the C heap grows for each round of opening and closing the files.
import { heapGrowthBytes } from "../support/heap_growth.ts";
import { decodePictures, decodeSound, demuxAll, openDemuxer } from "./media_files.ts";

const ROUNDS = 50;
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

console.log(String(await heapGrowthBytes(round, ROUNDS)));
