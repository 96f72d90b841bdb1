// How fast is a file recorded beside `ffmpeg -c copy`, in how much memory, and what do live recordings cost?
// Exits with 1 if a target is missed. YAGI_EXECUTABLE names a built executable to measure in place of the source.
import { startRecording } from "../../pipeline/record/recorder.ts";
import { pause } from "../record/judges.ts";
import { liveFeed } from "../record/live_feed.ts";
import { ffmpeg, mustRun, scratchFolder, YAGI_ARGS } from "../support/programs.ts";

const FILE_BYTES = 500e6;
const RUNS = 3;
const LEAST_SPEED_RATIO = 1.5;
const MOST_MEGABYTES = 80;
const MOST_GROWTH = 1.1;
const LIVE_SERVICES = 8;
const LIVE_SECONDS = 10;
const EXECUTABLE = Deno.env.get("YAGI_EXECUTABLE");
const YAGI = EXECUTABLE ? [EXECUTABLE] : [Deno.execPath(), ...YAGI_ARGS];

/** `input` is a shell command whose output is piped in. Standard output is thrown away. */
async function measure(command, input = "true") {
  const script = `${input} | /usr/bin/time -f '%e %U %S %M' "$@" >/dev/null`;
  const { stderr } = await mustRun("sh", ["-c", script, "sh", ...command]);
  const [seconds, user, system, kibibytes] = stderr.trim().split("\n").at(-1).split(" ").map(Number);
  return { seconds, cpuSeconds: user + system, megabytes: kibibytes * 1024 / 1e6 };
}

const describe = ({ seconds, cpuSeconds, megabytes }) =>
  `${seconds.toFixed(2)} s, ${cpuSeconds.toFixed(2)} s of CPU, ${megabytes.toFixed(1)} MB`;

async function compareOnFile(folder) {
  const [source, out] = [`${folder}/source.ts`, `${folder}/out`];
  await ffmpeg(
    `-f lavfi -i testsrc2=s=1280x720:r=50,noise=alls=6:allf=t -f lavfi -i sine=r=48000 -t 4
    -c:v libx264 -preset ultrafast -b:v 10M -g 25 -c:a ac3`,
    `${folder}/clip.ts`,
  );
  await ffmpeg(`-stream_loop -1 -i ${folder}/clip.ts -c copy -fs ${FILE_BYTES}`, source);
  const commands = {
    "ffmpeg -c copy": ["ffmpeg", "-v", "error", "-i", source, "-map", "0", "-c", "copy", `${out}/a.ts`],
    "yagi to a file": [...YAGI, source, "--record", `${out}/a.ts`],
    "yagi to a library": [...YAGI, source, "--record", out],
  };
  const runs = Object.keys(commands).map(() => []);
  for (let run = 0; run < RUNS; run++) {
    for (const [index, command] of Object.values(commands).entries()) {
      await Deno.mkdir(out);
      runs[index].push(await measure(command));
      await Deno.remove(out, { recursive: true });
    }
  }
  const [theirs, ...ours] = runs.map((each) => ({
    ...each.toSorted((a, b) => a.seconds - b.seconds)[RUNS >> 1],
    megabytes: Math.max(...each.map(({ megabytes }) => megabytes)),
  }));
  [theirs, ...ours].forEach((result, index) =>
    console.log(
      `${Object.keys(commands)[index]}: ${describe(result)}, ${
        (theirs.seconds / result.seconds).toFixed(2)
      } times ffmpeg's speed`,
    )
  );

  // Through pipes, so that it needs no 10 GB of disk.
  const piped = (copies) =>
    measure([...YAGI, "-", "--record", "-"], `cat ${Array(copies).fill(source).join(" ")}`);
  const [once, tenTimes] = [await piped(1), await piped(10)];
  console.log(`500 MB piped: ${describe(once)}\n5 GB piped: ${describe(tenTimes)}`);
  return tenTimes.megabytes <= MOST_GROWTH * once.megabytes &&
    ours.every(({ seconds, megabytes }) =>
      theirs.seconds / seconds >= LEAST_SPEED_RATIO && megabytes < MOST_MEGABYTES
    );
}

/** Processor time of this process, without the main thread, which stands in for the tuner. */
function recorderCpuSeconds() {
  const seconds = (path) => {
    const [user, system] = Deno.readTextFileSync(path).split(") ")[1].split(" ").slice(11).map(Number);
    return (user + system) / 100;
  };
  return seconds("/proc/self/stat") - seconds(`/proc/self/task/${Deno.pid}/stat`);
}

async function measureLive(folder) {
  const services = Array.from({ length: LIVE_SERVICES }, (_, index) => index + 1);
  const bytesPerSecond = 50e6 / 8;
  await ffmpeg(
    `-stream_loop -1 -i ${folder}/clip.ts -t 4 -s 640x360 -r 25 -c:v mpeg2video -b:v 5M -maxrate 5M -bufsize 1M -qmin 1 -c:a mp2 -vf noise=alls=30:allf=t`,
    `${folder}/service.ts`,
  );
  await ffmpeg(
    `-stream_loop -1 -i ${folder}/service.ts -t ${LIVE_SECONDS + 5} ${
      services.map(() => "-map 0").join(" ")
    } -c copy
    ${
      services.map((id) => `-program program_num=${id}:st=${2 * id - 2}:st=${2 * id - 1}`).join(" ")
    } -muxrate 50M`,
    `${folder}/multiplex.ts`,
  );
  const multiplex = await Deno.readFile(`${folder}/multiplex.ts`);
  const feeds = services.map(() => liveFeed());
  const starting = Promise.all(
    services.map((service, index) =>
      startRecording(feeds[index].endpoint, { kind: "library", folder: `${folder}/live` }, {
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
  console.log(`${LIVE_SERVICES} live recordings from 50 Mbit/s: ${(100 * share).toFixed(1)}% of a core`);
}

let met;
{
  using folder = scratchFolder();
  met = await compareOnFile(folder.path);
  await measureLive(folder.path);
}
Deno.exit(met ? 0 : 1);
