// What does `yagi serve` cost when idle, and with 20 viewers of a SAT>IP tuner's four HD services beside a recording?
// Exits with 1 if a target is missed. It measures dist/yagi, or what YAGI_EXECUTABLE names.
// With --url each service is an HTTP stream of its own. With --cold it is the first start after an installation.
import { startSatipServer } from "../satip/server.ts";
import { stalledViewer, tunedChannels } from "../streams/support.ts";
import { EXECUTABLE } from "../support/box.ts";
import { encodeCached } from "../support/clips.ts";
import { readStat } from "../support/process_stat.ts";
import { ffmpeg, scratchFolder } from "../support/programs.ts";
import { broadcastOverHttp, connectTo, eventually, sleep } from "../support/running.ts";
import { atLeast, atMost, ms, percent, table } from "./figures.ts";

const SERVICES = [1, 2, 3, 4];
const VIEWERS = 20;
const IDLE_SECONDS = 10;
/** Long enough for the stalled viewer to reach its bound. */
const LOAD_SECONDS = 25;
/** The multiplex must not come round again, which would count as loss. */
const MULTIPLEX_SECONDS = LOAD_SECONDS + 15;
const GROUP_SECONDS = 2;
const VIDEO_BITS_PER_SECOND = 8e6;

const [isUrl, isCold] = ["--url", "--cold"].map((flag) => Deno.args.includes(flag));

const megabytes = (value) => `${value.toFixed(1)} MB`;

async function makeMultiplex(folder) {
  const rate = VIDEO_BITS_PER_SECOND;
  await encodeCached(
    `-f lavfi -i testsrc2=s=1920x1080:r=25 -t ${GROUP_SECONDS} -c:v libx264 -preset ultrafast -g ${
      25 * GROUP_SECONDS
    }
    -b:v ${rate} -minrate ${rate} -maxrate ${rate} -bufsize ${rate / 2} -x264-params nal-hrd=cbr -f mpegts`,
    `${folder}/clip.ts`,
  );
  const programs = SERVICES.map((id, at) =>
    `-map 0:v -map 1:a -program program_num=${id}:st=${2 * at}:st=${2 * at + 1}`
  );
  await ffmpeg(
    `-stream_loop -1 -i ${folder}/clip.ts -f lavfi -i sine=r=48000 -t ${MULTIPLEX_SECONDS} ${
      programs.join(" ")
    }
    -c:v copy -c:a mp2 -b:a 192k`,
    `${folder}/multiplex.ts`,
  );
  return await Deno.readFile(`${folder}/multiplex.ts`);
}

/** Counts bytes and gaps in the continuity counters. `keyframe` resolves when the whole of the first picture has come. */
async function watch(url, videoPid) {
  const startMs = performance.now();
  const reader = (await fetch(url)).body.getReader();
  const keyframe = Promise.withResolvers();
  const viewer = { bytes: 0, gaps: 0, keyframe: keyframe.promise, stop: () => reader.cancel() };
  const counters = new Map();
  const header = new Uint8Array(6);
  let pictures = 0;
  const onHeader = () => {
    const pid = (header[1] & 31) << 8 | header[2];
    if (pid === videoPid && header[1] & 0x40) {
      // ffmpeg sets random_access_indicator on keyframes.
      if (++pictures === 1 && !(header[3] & 0x20 && header[5] & 0x40)) keyframe.resolve(NaN);
      if (pictures === 2) keyframe.resolve(performance.now() - startMs);
    }
    if (!(header[3] & 0x10)) return;
    if ((counters.get(pid) ?? header[3] & 15) !== (header[3] & 15)) viewer.gaps++;
    counters.set(pid, header[3] + 1 & 15);
  };
  (async () => {
    for (let chunk; (chunk = (await reader.read()).value); viewer.bytes += chunk.length) {
      for (let at = 0; at < chunk.length;) {
        const offset = (viewer.bytes + at) % 188;
        header[offset] = chunk[at];
        if (offset === 5) onHeader();
        at += offset < 5 ? 1 : 188 - offset;
      }
    }
  })().catch(() => viewer.gaps++);
  return viewer;
}

/** Starts the source, and returns the settings that name it. */
async function startSource(folder, owned) {
  const multiplexes = { 474: await makeMultiplex(folder) };
  if (isUrl) {
    await ffmpeg(`-i ${folder}/multiplex.ts -map 0:p:1 -c copy`, `${folder}/service.ts`);
    const { url } = owned.use(await broadcastOverHttp(`${folder}/service.ts`, MULTIPLEX_SECONDS));
    const entries = SERVICES.map((id) => `#EXTINF:-1,HD${id}\n${url}/${id}.ts\n`);
    Deno.writeTextFileSync(`${folder}/list.m3u`, `#EXTM3U\n${entries.join("")}`);
    return `channels = "list.m3u"`;
  }
  const satip = await startSatipServer({ multiplexes, seconds: MULTIPLEX_SECONDS, tuners: "DVBT2-1" });
  Deno.writeTextFileSync(
    `${folder}/channels.conf`,
    tunedChannels(SERVICES.map((id) => [`HD${id}`, 474, id])),
  );
  return `network_tuners = ["${owned.use(satip).address}"]`;
}

async function measure(folder) {
  await using owned = new AsyncDisposableStack();
  const settings = `${await startSource(folder, owned)}\nguide_scan = false\ndiscovery = "off"\n`;
  Deno.writeTextFileSync(`${folder}/yagi.toml`, settings);
  const command = new Deno.Command(EXECUTABLE, {
    args: ["serve", "--listen", "127.0.0.1:0", "--control", `${folder}/control`],
    env: {
      CONFIGURATION_DIRECTORY: folder,
      STATE_DIRECTORY: folder,
      ...isCold && { CACHE_DIRECTORY: folder },
    },
    stdout: "null",
  });
  if (!isCold) {
    // The first start after an installation unpacks the executable and fills V8's code cache.
    await using _first = command.spawn();
    using client = await connectTo(`${folder}/control`);
    await client.send("pair");
  }
  await using child = command.spawn();
  using client = await connectTo(`${folder}/control`);
  const { playlist } = await client.send("pair");
  const urls = (await (await fetch(playlist)).text()).split("\n").filter((line) => line.startsWith("http"));
  const memory = (name) =>
    Number(RegExp(`${name}:\\s*(\\d+)`).exec(Deno.readTextFileSync(`/proc/${child.pid}/status`))[1]) * 1024 /
    1e6;
  const coreShare = async (seconds) => {
    const [before, startMs] = [readStat(`/proc/${child.pid}`).cpuSeconds, performance.now()];
    await sleep(seconds * 1000);
    return (readStat(`/proc/${child.pid}`).cpuSeconds - before) / (performance.now() - startMs) * 1000;
  };
  await sleep(1000);
  const rows = [
    atMost("Idle: share of a core", await coreShare(IDLE_SECONDS), 0.01, percent),
    atMost("Idle: resident memory", memory("VmRSS"), 80, megabytes),
  ];

  // The source is in this process. After a stall it sends all that is due at once, as no tuner would.
  let [tickMs, stallMs] = [performance.now(), 0];
  const ticker = setInterval(() => {
    stallMs = Math.max(stallMs, performance.now() - tickMs);
    tickMs = performance.now();
  }, 20);
  await client.send("timer add HD1 now 1h Film");
  await eventually(() => Deno.stat(`${folder}/recordings/Film`).catch(() => null));
  await sleep(1500 * GROUP_SECONDS);
  // The first viewer of each service finds the multiplex tuned for the recording, at another point of the group.
  const viewers = [];
  const waits = [];
  for (let count = 0; count < VIEWERS - 1; count++) {
    const service = count % SERVICES.length;
    viewers.push(await watch(urls[service], isUrl ? 256 : 256 + 2 * service));
    waits.push(await viewers.at(-1).keyframe);
    await sleep(count < SERVICES.length ? 450 : 50);
  }
  using stalled = await stalledViewer(urls[0]);
  const bytesBefore = viewers.map(({ bytes }) => bytes);
  const share = await coreShare(LOAD_SECONDS);
  const peak = memory("VmHWM");
  const leastRate = Math.min(...viewers.map(({ bytes }, at) => (bytes - bytesBefore[at]) * 8 / LOAD_SECONDS));
  const gaps = viewers.reduce((sum, { gaps }) => sum + gaps, 0);
  await Promise.all(viewers.map(({ stop }) => stop()));
  const draining = stalled.readable.pipeTo(new WritableStream()).catch(() => {}).then(() => 1);
  const dropped = await Promise.race([draining, sleep(2000).then(() => 0)]);
  child.kill();
  await child.status;
  clearInterval(ticker);

  const [{ name }] = Deno.readDirSync(`${folder}/recordings/Film`);
  const { stdout } = await ffmpeg(
    `-i ${folder}/recordings/Film/${name}/00001.ts -map 0:v -c copy -f framecrc -`,
  );
  const { stdout: original } = await ffmpeg(`-i ${folder}/multiplex.ts -map 0:v:0 -c copy -f framecrc -`);
  const sums = (text) =>
    text.split("\n").filter((line) => line.startsWith("0,")).map((line) => line.split(/, */)[5]);
  const [recorded, sent] = [sums(stdout), sums(original)];
  // The very first keyframe also has the encoder's banner.
  const start = sent.indexOf(recorded[1]) - 1;
  const wrong = recorded.flatMap((sum, at) => sum === sent[start + at] ? [] : at + 1);
  // Of the URLs, only the recording's is open before its first viewer.
  const firstWaits = waits.slice(0, isUrl ? 1 : SERVICES.length);
  const load = `${VIEWERS} viewers`;
  return [
    ...rows,
    atMost(
      "First keyframe, first viewer of a service",
      Math.max(...firstWaits),
      200,
      ms,
      firstWaits.map(ms).join(", "),
    ),
    atMost("First keyframe, later viewers", Math.max(...waits.slice(4)), 200, ms, "the slowest"),
    atMost(`${load}: share of a core`, share, 0.5, percent),
    atMost(`${load}: peak resident memory`, peak, 150, megabytes),
    atLeast(
      `${load}: the slowest one's rate`,
      leastRate,
      VIDEO_BITS_PER_SECOND,
      (rate) => `${(rate / 1e6).toFixed(1)} Mbit/s`,
    ),
    atMost(`${load}: gaps in their streams`, gaps, 0, String),
    atLeast("Stalled viewers dropped", dropped, 1, String),
    atMost(
      "Recording: frames lost or changed",
      wrong.length,
      0,
      String,
      wrong.length ? `from frame ${wrong[0]}` : "",
    ),
    atLeast("Recording: frames", recorded.length, 25 * LOAD_SECONDS, String),
    atMost(
      "The benchmark's own longest stall",
      stallMs,
      undefined,
      ms,
      "it delays viewers, and can cause loss",
    ),
  ];
}

let rows;
{
  using folder = scratchFolder();
  rows = await measure(folder.path);
}
console.log(table(rows));
Deno.exit(rows.every(({ met }) => met !== false) ? 0 : 1);
