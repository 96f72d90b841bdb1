// Containers and images: our own parsers, and all that we do with what libavformat makes of a damaged file.
import { exifOrientation } from "../../pipeline/demux/exif.ts";
import { adtsReframer, videoReframer } from "../../pipeline/source/container/broadcast_framing.ts";
import { containerOf } from "../../pipeline/source/container/signatures.ts";
import { exifOf, withExif } from "../demux/made_exif.ts";
import { decodeSound, openDemuxer, PICTURES, SOUND, X264 } from "../demux/media_files.ts";
import { encodeCached } from "../support/clips.ts";
import { assert } from "../support/test.ts";
import { concat } from "../transport/multiplexer.ts";
import { mutateBytes } from "./mutate.ts";
import { refusal, REFUSED } from "./refusal.ts";

const BOTH = `${PICTURES} ${SOUND} -t 0.2 -s 32x18`;
const FILES = [
  `${BOTH} ${X264} -c:a aac -movflags +faststart -f mp4`,
  `${BOTH} ${X264} -c:a libopus -f matroska`,
  `${BOTH} -c:v mpeg4 -c:a mp2 -f avi`,
  `${SOUND} -t 0.2 -c:a libvorbis -f ogg`,
  `${SOUND} -t 0.02 -f wav`,
  `${PICTURES} -frames:v 1 -s 32x18 -c:v png -f image2`,
];
const text = (text) => new TextEncoder().encode(text);
const EXIF_SEEDS = [
  withExif(Uint8Array.of(0xff, 0xd8, 0xff, 0xda), exifOf(6)),
  concat(new Uint8Array(8), [0, 0, 0, 26], text("eXIf"), exifOf(3, true)),
  concat(new Uint8Array(12), text("EXIF"), [26, 0, 0, 0], exifOf(8)),
];
const RECORDS = [
  Uint8Array.of(1, 100, 0, 30, 0xff, 0xe1, 0, 2, 0x67, 1, 1, 0, 2, 0x68, 1),
  concat([1], new Uint8Array(20), [3, 1, 32, 0, 1, 0, 2, 0x40, 1]),
  Uint8Array.of(0x11, 0x90),
];

export async function makeContainerSeeds(scratch) {
  for (const [index, line] of FILES.entries()) await encodeCached(line, `${scratch}/container-${index}`);
}

function target(seeds, check) {
  return { share: 2, make: (random) => mutateBytes(random, random.pick(seeds), seeds), check };
}

function playThrough(bytes, random) {
  if (!containerOf(bytes.subarray(0, 4096))) return REFUSED;
  try {
    using demuxer = openDemuxer(bytes, { stream: random.oneIn(3) });
    if (random.oneIn(2)) demuxer.seek(0.1, random.pick(["backward", "forward"]));
    while (demuxer.readPacket() !== "end");
    demuxer.flush();
    assert.ok(
      [...demuxer.got.video, ...demuxer.got.audio].every(({ bytes, setup }) => bytes.length && setup.decoder),
    );
    decodeSound(demuxer.got.audio.slice(0, 3));
  } catch (error) {
    return refusal(error);
  }
}

export function containerTargets(scratch) {
  return {
    container: target(
      FILES.map((_, index) => Deno.readFileSync(`${scratch}/container-${index}`)),
      playThrough,
    ),
    exif: target(EXIF_SEEDS, (bytes) => {
      const found = ["mjpeg", "png", "webp"].map((codec) => exifOrientation(codec, bytes)).find(Boolean);
      if (!found) return REFUSED;
      assert.ok([0, 90, 180, 270].includes(found.degrees));
    }),
    "broadcast-framing": target(RECORDS, (bytes) => {
      for (const codec of ["h264", "hevc"]) {
        assert.ok(videoReframer(codec, bytes)(bytes, true).length <= 6 * bytes.length);
      }
      const frame = adtsReframer(bytes)?.(bytes, true);
      if (frame) assert.equal((frame[3] & 3) << 11 | frame[4] << 3 | frame[5] >> 5, frame.length);
    }),
  };
}
