// Real captures, played to their ends and judged by ffmpeg.
import { Player } from "../../mod.ts";
import { ffprobe } from "../support/programs.ts";
import { SAMPLES, sampleTest } from "../support/samples.ts";
import { assert } from "../support/test.ts";

/** Every unscrambled service of which ffmpeg can decode anything; with a name where the file has several. */
const PLAYABLE = [
  ["atsc-mpeg2-1080i-ac3-cvct"],
  ["co-dvbt2-canal-capital-h264-paff"],
  ["cz-dvbt2-radio-heaac-latm-epg"],
  ["eac3-5.1"],
  ["fr-france2-short-h264-eac3"],
  ["fr-h264-1440x1080-no-psi"],
  ["fr-sat-scrambled-plus-clear"],
  ["fr-sat-two-services-h264-ac3", "canal+ décalé"],
  ["fr-sat-two-services-h264-ac3", "CNEWS"],
  ["h264-cea608-two-channels"],
  ["h264-pts-wrap-across"],
  ["h264-pts-wrap-after"],
  ["h264-pts-wrap-before"],
  ["hevc-2160p25"],
  ["hevc-main10-2160p-one-frame"],
  ["hevc-main10-360p"],
  ["mpeg2-192byte"],
  ["uk-bbcnews-mpeg2-576i"],
  ["us-atsc-fragment-captions"],
];

async function framesOf(path, stream) {
  if (!stream) return [];
  const entries = "frame=best_effort_timestamp_time,nb_samples:stream=sample_rate";
  const { frames, streams } = await ffprobe(
    path,
    `-threads 2 -select_streams i:${stream.pid} -show_entries ${entries}`,
  );
  return frames.map((frame) => ({
    time: Number(frame.best_effort_timestamp_time),
    seconds: frame.nb_samples / streams[0].sample_rate,
  }));
}

for (const [name, service] of PLAYABLE) {
  sampleTest(`${name} ${service ?? ""} plays to its end`, async () => {
    const path = `${SAMPLES}/ts/${name}.ts`;
    let streams;
    const onEvent = (event) => streams = event.service?.streams ?? streams;
    await using player = new Player({ display: "none", audioDevice: "none", onEvent });
    await player.play(path, { service });
    const { video, audio } = player.stats;

    const [pictures, sound] = await Promise.all(
      ["video", "audio"].map((wanted) => framesOf(path, streams.find(({ kind }) => kind === wanted))),
    );
    assert.ok(pictures.length + sound.length > 0);
    assert.ok(
      video.decoded >= 0.95 * pictures.length,
      `${video.decoded} frames, where ffmpeg has ${pictures.length}`,
    );
    assert.equal(video.shown > 0, pictures.length > 0);
    // Sound from before the first picture is discarded by design, and so is a last frame that is cut off.
    const expected = sound.slice(0, -1).filter(({ time }) => !(time < pictures[0]?.time)).reduce(
      (sum, { seconds }) => sum + seconds,
      0,
    );
    assert.ok(audio.seconds >= 0.95 * expected, `${audio.seconds} s of sound, where ffmpeg has ${expected}`);
  });
}
