// What it costs to take a multiplex apart.
import { startRecording } from "../../pipeline/record/recorder.ts";
import { pause } from "../record/judges.ts";
import { liveFeed } from "../record/live_feed.ts";
import { testCard } from "../support/box.ts";
import { readStat } from "../support/process_stat.ts";
import { ffmpeg, scratchFolder } from "../support/programs.ts";
import { haveSamples, SAMPLES } from "../support/samples.ts";
import { throughputOf } from "../transport/throughput.ts";
import { atLeast, atMost, percent } from "./figures.ts";

const CAPTURES = haveSamples
  ? { "576i capture": "uk-bbcnews-mpeg2-576i.ts", "1080i capture": "co-dvbt2-canal-capital-h264-paff.ts" }
  : {};
const LIVE_SERVICES = 8;
const LIVE_SECONDS = 10;

export async function demultiplexing() {
  const rows = [];
  for (const name of ["576i", "1080i", ...Object.keys(CAPTURES)]) {
    const path = CAPTURES[name] ? `${SAMPLES}/ts/${CAPTURES[name]}` : await testCard(name);
    const { demuxed, copied } = throughputOf(await Deno.readFile(path));
    const speed = (value) => `${Math.round(value)} MB/s`;
    const target = Math.min(1000, copied / 5);
    rows.push(atLeast(`Demultiplexing, ${name}`, demuxed, target, speed, `memory copy ${speed(copied)}`));
  }
  return rows;
}

/** Processor time of this process, without the main thread, which stands in for the tuner. */
function recorderCpuSeconds() {
  return readStat("/proc/self").cpuSeconds - readStat(`/proc/self/task/${Deno.pid}`).cpuSeconds;
}

export async function eightRecordings() {
  using scratch = scratchFolder();
  const folder = scratch.path;
  const services = Array.from({ length: LIVE_SERVICES }, (_, index) => index + 1);
  const bytesPerSecond = 50e6 / 8;
  await ffmpeg(
    `-i ${await testCard("576i")} -t ${LIVE_SECONDS + 5} ${services.map(() => "-map 0").join(" ")} -c copy
    ${
      services.map((id) => `-program program_num=${id}:st=${2 * id - 2}:st=${2 * id - 1}`).join(" ")
    } -muxrate 50M`,
    `${folder}/multiplex.ts`,
  );
  const multiplex = await Deno.readFile(`${folder}/multiplex.ts`);
  const feeds = services.map(() => liveFeed());
  const starting = Promise.all(
    services.map((service, index) =>
      startRecording(feeds[index].streamHandle, { kind: "library", folder: `${folder}/live` }, {
        selection: { service },
      })
    ),
  );
  let sentBytes = 0;
  const startMs = performance.now();
  const sendUntil = async (seconds) => {
    while (sentBytes < seconds * bytesPerSecond) {
      await pause(20);
      const part = multiplex.subarray(sentBytes, (performance.now() - startMs) / 1000 * bytesPerSecond);
      sentBytes += part.length;
      for (const feed of feeds) await feed.send(part);
    }
  };
  await sendUntil(4);
  const before = recorderCpuSeconds();
  await sendUntil(4 + LIVE_SECONDS);
  const share = (recorderCpuSeconds() - before) / LIVE_SECONDS;
  await Promise.all((await starting).map((recording) => recording.stop()));
  return [atMost("Eight recordings from 50 Mbit/s, of a core", share, 0.1, percent)];
}
