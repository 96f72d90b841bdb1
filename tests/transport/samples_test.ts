// Real captures, judged by ffprobe.
import { ffprobe } from "../support/programs.ts";
import { SAMPLES, sampleTest } from "../support/samples.ts";
import { assert } from "../support/test.ts";
import { demux, probe, ptsOf } from "./collect.ts";

/** Each sample with pictures or sound, and the service that plays when none is asked for. */
const PLAYABLE = {
  "atsc-mpeg2-1080i-ac3-cvct": 1,
  "co-dvbt2-canal-capital-h264-paff": 6141,
  "cz-dvbt2-radio-heaac-latm-epg": 16657,
  "eac3-5.1": 1,
  "fr-france2-short-h264-eac3": 257,
  "fr-h264-1440x1080-no-psi": 0,
  "fr-sat-mux-11-services-scrambled": 8802,
  "fr-sat-scrambled-plus-clear": 8810,
  "fr-sat-two-services-h264-ac3": 8802,
  "h264-cea608-two-channels": 1,
  "h264-pts-wrap-across": 1,
  "h264-pts-wrap-after": 1,
  "h264-pts-wrap-before": 1,
  "hevc-2160p25": 3012,
  "hevc-main10-2160p-one-frame": 1,
  "hevc-main10-360p": 1,
  "mpeg2-192byte": 1,
  "uk-bbcnews-mpeg2-576i": 4352,
};

const pathOf = (name) => `${SAMPLES}/ts/${name}.ts`;
const read = (name) => Deno.readFileSync(pathOf(name));
const ENTRIES = "program=program_id:program_tags=service_name:stream=index,id,codec_name:" +
  "stream_tags=language:packet=stream_index,pts";

function servicesOf({ programs, streams }) {
  const describe = ({ id, codec_name }) => ({
    pid: Number(id),
    codec: codec_name ?? "unknown",
    language: streams.find((stream) => stream.id === id).tags?.language?.slice(0, 3) ?? null,
  });
  return (programs.length > 0 ? programs : [{ program_id: 0, streams }]).map((program) => ({
    id: program.program_id,
    name: program.tags?.service_name ?? null,
    streams: program.streams.map(describe),
  }));
}

for (const [name, serviceId] of Object.entries(PLAYABLE)) {
  sampleTest(`${name}: services, codecs and frames agree with ffprobe`, async () => {
    const reference = await ffprobe(pathOf(name), `-fflags +nofillin -show_entries ${ENTRIES}`);
    const found = probe(read(name)).services.map(({ id, name, streams }) => ({
      id,
      name,
      streams: streams.map(({ pid, codec, language }) => ({ pid, codec, language })),
    }));
    assert.deepEqual(found, servicesOf(reference));

    const result = demux(read(name), {}, [4099]);
    const { service, video, audio } = result.services.at(-1);
    assert.equal(service.id, serviceId);
    const packetsOf = (track) => {
      const index = reference.streams.find(({ id }) => Number(id) === track?.pid)?.index;
      return reference.packets.filter((packet) => packet.stream_index === index);
    };
    const timesOf = (track) =>
      packetsOf(track).filter(({ pts }) => pts !== undefined).map(({ pts }) => (pts + 2 ** 33) % 2 ** 33);

    // ffprobe gives each field a packet, so a PTS may be missing here only as that of a second field.
    const pictures = ptsOf(result.video).filter((pts) => !Number.isNaN(pts));
    const isSecondField = (pts) =>
      name.endsWith("paff") && pictures.some((first) => Math.abs(pts - first - 1501.5) < 1);
    assert.deepEqual(pictures, timesOf(video).filter((pts) => pictures.includes(pts) || !isSecondField(pts)));

    // ffprobe also counts the fragments at the start and end of a capture.
    assert.ok(
      Math.abs(result.audio.length - packetsOf(audio).length) <= 2,
      `${result.audio.length} audio frames`,
    );
    const sounds = new Set(ptsOf(result.audio));
    assert.ok(timesOf(audio).filter((pts) => !sounds.has(pts)).length <= 1);
  });
}

sampleTest("the fields of a field-coded capture are paired from its first keyframe", () => {
  const { video } = demux(read("co-dvbt2-canal-capital-h264-paff"));
  const frames = video.slice(video.findIndex((frame) => frame.keyframe));
  assert.ok(frames.length >= 24);
  frames.slice(1).forEach((frame, n) => assert.equal(frame.dtsTicks - frames[n].dtsTicks, 3003));
});

sampleTest("captures that begin in mid-stream lose at most a frame or two when joined", () => {
  // In this order no part lists the service of the part before, which would rightly be kept.
  const names = Object.keys(PLAYABLE).filter((name) => !name.includes("mux-11")).reverse();
  const joined = demux(new Uint8Array(Buffer.concat(names.map(read))));
  for (const name of names) {
    const alone = demux(read(name));
    for (const kind of ["video", "audio"]) {
      const times = new Set(ptsOf(joined[kind]));
      const lost = ptsOf(alone[kind]).filter((pts) => !times.has(pts));
      assert.ok(lost.length <= 2, `${name} lost ${lost.length} ${kind} frames`);
    }
  }
});

sampleTest("scrambled, empty and odd captures are told apart", () => {
  assert.throws(() => demux(read("jp-isdbs-scrambled-arib")), { code: "scrambled" });
  assert.throws(() => demux(read("fr-sat-scrambled-plus-clear"), { service: "canal+ cinéma" }), {
    code: "scrambled",
    message: /8810 \(CNEWS\)/,
  });
  for (const name of ["fr-teletext-subtitles", "fr-dvbt-si-epg-lcn", "au-nit-lcn"]) {
    assert.throws(() => demux(read(name)), { code: "nothing-to-play" });
  }
  assert.deepEqual(probe(read("fr-sat-scrambled-plus-clear")).services.map((s) => s.scrambled), [
    true,
    false,
  ]);
  assert.equal(probe(read("isdbtb-204byte")).packetBytes, 204);
  assert.equal(probe(read("fr-eit-pf-with-errors")).errors.transportErrors, 9);
});

sampleTest(
  "a fragment without tables has ffprobe's sound, and MPEG-2 where ffprobe guesses MP3",
  async () => {
    const name = "us-atsc-fragment-captions";
    const { streams } = await ffprobe(pathOf(name), "-show_entries stream=id,codec_name");
    const expected = streams.map((
      { id, codec_name },
    ) => [Number(id), codec_name === "ac3" ? "ac3" : "mpeg2video"]);
    const found = probe(read(name)).services[0].streams.map(({ pid, codec }) => [pid, codec]);
    assert.deepEqual(found, expected.sort(([a], [b]) => a - b));
  },
);
