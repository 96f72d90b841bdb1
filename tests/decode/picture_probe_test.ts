import { release } from "../../ffi/ffmpeg/release.ts";
import { pixelFormatName } from "../../ffi/ffmpeg/avutil.ts";
import { isUndamaged, PictureProbe, readShape } from "../../pipeline/decode/picture_probe.ts";
import { H264, HEVC } from "../support/clips.ts";
import { ffmpeg, scratchFolder } from "../support/programs.ts";
import { SAMPLES, sampleTest } from "../support/samples.ts";
import { assert, test } from "../support/test.ts";
import { clipPackets, decodeAll, packetsOf } from "./stage_driver.ts";

const looks = ({ interlaced, pixelAspect, fullRange }) => ({ interlaced, pixelAspect, fullRange });

for (
  const name of [
    "uk-bbcnews-mpeg2-576i",
    "co-dvbt2-canal-capital-h264-paff",
    "fr-sat-two-services-h264-ac3",
    "hevc-main10-360p",
  ]
) {
  sampleTest(`the heads of the units say what the whole picture does: ${name}`, async () => {
    using folder = scratchFolder();
    await ffmpeg(
      `-i ${SAMPLES}/ts/${name}.ts -map 0:v:0 -c copy -frames:v 2 -f mpegts`,
      `${folder.path}/a.ts`,
    );
    // ffmpeg cuts field pictures apart, so the second packet may be the rest of the first frame.
    const packets = (await packetsOf(`${folder.path}/a.ts`)).slice(0, name.endsWith("paff") ? 2 : 1);
    const bytes = await new Blob(packets.map(({ bytes }) => bytes)).bytes();
    using whole = decodeAll(packets)[0];
    using probe = new PictureProbe();
    probe.read(packets[0].codec, bytes)[Symbol.dispose]();
    using facts = probe.read(packets[0].codec, bytes);
    assert.deepEqual([facts.width, facts.height, facts.pixelFormat], [
      whole.width,
      whole.height,
      pixelFormatName(whole.format),
    ]);
    assert.deepEqual(looks(facts.properties), looks(whole));
    assert.equal(facts.framesPerSecond >= 25, !name.startsWith("hevc"), "only the HEVC one names no rate");
    assert.ok(isUndamaged(packets[0].codec, bytes));
  });
}

test("a picture with a piece missing is distinguished from a whole one, and rubbish has no facts", async () => {
  for (const video of ["-c:v mpeg2video", H264, HEVC]) {
    const [{ codec, bytes }] = await clipPackets(video, { frames: 1, size: "320x180" });
    assert.equal(isUndamaged(codec, bytes), true, codec);
    // From FFmpeg 7 the HEVC decoder does not complain of a short slice.
    const isNoticed = codec !== "hevc" || release().majors.avcodec < 61;
    assert.equal(isUndamaged(codec, bytes.subarray(0, bytes.length * 0.7)), !isNoticed, codec);
    assert.equal(readShape(codec, new Uint8Array(500).fill(9)), null);
  }
});
