import { joinBytes } from "../../pipeline/transport/bytes.ts";
import { TransportMuxer } from "../../pipeline/transport/mux/transport_muxer.ts";
import { PacketReader } from "../../pipeline/transport/packets/packet_reader.ts";
import { ServiceDemuxer } from "../../pipeline/transport/service_demuxer.ts";
import { newTransportCounts } from "../../pipeline/transport/transport_counts.ts";
import { H264, HEVC, makeClip } from "../support/clips.ts";
import { hashesOf, probePackets } from "../support/packet_hashes.ts";
import { assert, test } from "../support/test.ts";

const CASES = [
  ["h264", H264, "aac", "-c:a aac"],
  ["hevc", HEVC, "eac3", "-c:a eac3"],
  ["mpeg2video", "-c:v mpeg2video -bf 2", "opus", "-c:a libopus -ac 2"],
  ["mpeg4", "-c:v mpeg4", "dts", "-c:a dca -strict -2"],
  [null, null, "mp3", "-c:a libmp3lame"],
];

for (const [videoCodec, video, audioCodec, audio] of CASES) {
  test(`ffprobe finds the frames and times of muxed ${videoCodec ?? "radio"} and ${audioCodec}`, async () => {
    const path = await Deno.makeTempFile();
    try {
      await makeClip(path, { seconds: 1, size: "160x90", video, audio });
      const source = await probePackets(path);
      const parts = [];
      const muxer = new TransportMuxer((packets) => parts.push(packets));
      const tracks = [{ id: 7, codec: videoCodec }, { id: 3, codec: audioCodec, language: "de-AT" }];
      muxer.setProgram({ name: "Größe", tracks: tracks.filter(({ codec }) => codec) });
      const frames = [];
      const keep = (id) => ({ bytes, ptsTicks, dtsTicks, keyframe }) =>
        frames.push({ id, data: bytes.slice(), pts: ptsTicks, dts: dtsTicks, keyframe });
      const demuxer = new ServiceDemuxer({}, {
        onService() {},
        onVideoFrame: keep(7),
        onAudioFrame: keep(3),
      });
      demuxer.push(await Deno.readFile(path));
      demuxer.end();
      for (const frame of frames.sort((a, b) => a.dts - b.dts)) muxer.writeFrame(frame.id, frame);
      await Deno.writeFile(path, joinBytes(parts));

      const { streams, programs, warnings } = await probePackets(path);
      assert.equal(warnings, "");
      assert.equal(programs[0].tags.service_name, "Größe");
      assert.equal(streams.at(-1).tags.language, "deu");
      assert.deepEqual(streams.map((each) => each.codec_name), [videoCodec, audioCodec].filter(Boolean));
      assert.deepEqual(streams.map(hashesOf), source.streams.map(hashesOf));
      const times = ({ packets }) => packets.map(({ pts, dts }) => [pts, dts]);
      assert.deepEqual(streams.map(times), source.streams.map(times));

      const counts = newTransportCounts();
      const pcrs = [];
      const reader = new PacketReader(counts, {
        onPacket: (each) => each.hasPcr && pcrs.push(each.pcrTicks),
      });
      reader.push(joinBytes(parts));
      assert.equal(counts.continuityErrors, 0);
      assert.ok(
        pcrs.length >= 10 && pcrs.slice(1).every((pcr, at) => pcr > pcrs[at] && pcr - pcrs[at] <= 9000),
      );
    } finally {
      await Deno.remove(path);
    }
  });
}
