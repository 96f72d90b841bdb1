// Playback on a core that has only a little more speed than decoding alone needs.
import { EXECUTABLE } from "../support/box.ts";
import { HEADLESS, mustRun, run, scratchFolder } from "../support/programs.ts";
import { atLeast, atMost, median, ms, percent, times } from "./figures.ts";
import { CAPTURES, streamFor } from "./players.ts";

const SPEED = 1.2;
/** From the start of playback. The steps down are taken in this time. */
const SETTLING_SECONDS = 8;
const JUDGED_SECONDS = 12;
const PLAYED_SECONDS = SETTLING_SECONDS + JUDGED_SECONDS + 1;
/** The kernel keeps a twentieth from real-time threads, and other programs need to breathe. */
const SHARES = { least: 0.06, most: 0.95 };

export const SLOW_STREAMS = ["1080i", ...CAPTURES.filter((name) => name.startsWith("1080i"))];

async function lastCore() {
  return /^Cpus_allowed_list:.*?(\d+)$/m.exec(await Deno.readTextFile("/proc/self/status"))[1];
}

/** The share of a core that ffmpeg needs for the judged part: sound and picture, one thread, no filter. */
async function decodingLoad(path, core) {
  const spentSeconds = async (seconds) => {
    const { stderr } = await mustRun("bash", [
      "-c",
      `TIMEFORMAT="%U %S"; time taskset -c ${core} ffmpeg -v quiet -nostdin -threads 1 -ss ${SETTLING_SECONDS} \
        -t ${seconds} -i ${path} -f null -`,
    ]);
    return stderr.trim().split(" ").reduce((sum, part) => sum + Number(part), 0);
  };
  const loads = [];
  // The difference leaves out ffmpeg's start.
  while (loads.length < 3) {
    loads.push((await spentSeconds(1 + JUDGED_SECONDS / 2) - await spentSeconds(1)) / (JUDGED_SECONDS / 2));
  }
  return median(loads);
}

async function slowDown(core, share) {
  if ((await run("chrt", ["-f", "1", "true"])).code !== 0) {
    throw new Error("Slowing a core down needs real-time priority: run as root, or raise `ulimit -r`");
  }
  if (!(share >= SHARES.least && share <= SHARES.most)) {
    throw new Error(`A core cannot be slowed to ${percent(share)} of its speed`);
  }
  const script = new URL("core_thief.ts", import.meta.url).pathname;
  const args = ["-c", core, "chrt", "-f", "1", Deno.execPath(), "run", "-A", "--no-check", script];
  const thief = new Deno.Command("taskset", {
    args: [...args, String(share), String(3 * PLAYED_SECONDS)],
    stdout: "piped",
  }).spawn();
  const { done } = await thief.stdout.values({ preventCancel: true }).next();
  if (done) throw new Error("The program that slows the core did not start");
  return thief;
}

/** The flips of the simulated display, with times in milliseconds from the start of playback. */
async function flipsIn(path) {
  const lines = (await Deno.readTextFile(path)).trim().split("\n").map((line) => line.split(" ").map(Number));
  // A picture that is shown again, under a changed overlay, is not a new one.
  return lines.filter(([, ptsUs], index) => !Number.isNaN(ptsUs) && ptsUs !== lines[index - 1]?.[1])
    // The first stands still while the buffers fill.
    .slice(1)
    .map(([flipUs, ptsUs], _, [[firstUs]]) => ({ atMs: (flipUs - firstUs) / 1000, ptsMs: ptsUs / 1000 }));
}

export async function slowBox(name) {
  using folder = scratchFolder();
  const path = await streamFor(name, folder.path);
  const core = await lastCore();
  const env = {
    CONFIGURATION_DIRECTORY: folder.path,
    STATE_DIRECTORY: folder.path,
    YAGI_PICTURE_LOG: `${folder.path}/flips`,
  };
  const play = (seconds) => [path, ...HEADLESS, "--control", "none", "--json", "--duration", String(seconds)];
  // The first start unpacks the executable and fills its code cache.
  await mustRun(EXECUTABLE, play(0.1), { env: { ...env, YAGI_PICTURE_LOG: "" } });
  const floor = await decodingLoad(path, core);
  await using thief = await slowDown(core, SPEED * floor);
  const { stdout, stderr } = await mustRun("taskset", ["-c", core, EXECUTABLE, ...play(PLAYED_SECONDS)], {
    env,
  });
  // Throws if it has ended, and the core was fast again.
  thief.kill();
  await thief.status;
  // A shared machine changes its speed, and then the box was not the one that was asked for.
  const speedAfter = SPEED * floor / await decodingLoad(path, core);

  const flips = await flipsIn(env.YAGI_PICTURE_LOG);
  const from = flips.findLastIndex(({ atMs }) => atMs <= 1000 * SETTLING_SECONDS);
  const until = flips.findIndex(({ atMs }) => atMs >= 1000 * (SETTLING_SECONDS + JUDGED_SECONDS));
  if (until < 0) throw new Error(`The pictures ended after ${ms(flips.at(-1).atMs)}:\n${stderr}`);
  const judged = flips.slice(from, until + 1);
  const gapsMs = judged.slice(1).map(({ atMs }, index) => Math.round(atMs - judged[index].atMs));
  const rate = Math.round(10_000 * gapsMs.length / (judged.at(-1).atMs - judged[0].atMs)) / 10;
  const lagsMs = judged.map(({ atMs, ptsMs }) => atMs - ptsMs);
  const lastLongGap = flips.findLast(({ atMs }, index) => atMs - flips[index - 1]?.atMs > 80.5);
  const { audio } = JSON.parse(stdout);
  const steps = stderr.match(/Showing [^,\n]*/g) ?? ["no step down"];
  const box = `at ${times(SPEED)} the speed that decoding needs, ${name}`;
  return [
    atLeast(
      `Pictures a second ${box}`,
      rate,
      25,
      (value) => value.toFixed(1),
      `${percent(SPEED * floor)} of a core, ${
        times(speedAfter)
      } when measured again; ${steps.length} steps, the last: ${steps.at(-1)}`,
    ),
    atMost(
      `Longest gap ${box}`,
      Math.max(...gapsMs),
      80,
      ms,
      `median ${ms(median(gapsMs))}; pictures stray by ${ms(Math.max(...lagsMs) - Math.min(...lagsMs))}; ` +
        `no longer gap after the first ${ms(lastLongGap?.atMs ?? 0)}`,
    ),
    // From the start, the steps down included.
    atMost(
      `Sound underruns ${box}`,
      audio.seconds >= JUDGED_SECONDS + SETTLING_SECONDS - 2 ? audio.underruns : NaN,
      0,
      String,
      `${audio.seconds.toFixed(1)} s of sound`,
    ),
  ];
}
