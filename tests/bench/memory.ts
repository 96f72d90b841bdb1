// Is memory flat? Resident memory counts what the C libraries allocate too. Exits with 1 if it is not.
import { Player } from "../../mod.ts";
import { H264, INTERLACED, joinFiles, makeClip } from "../support/clips.ts";
import { mustRun, scratchFolder } from "../support/programs.ts";

const USUAL_SECONDS = 20;
const STARTS = 200;
const MAX_GROWTH = 1.1;
const HEADLESS = { display: "none", audioDevice: "none" };

function usage() {
  const status = Deno.readTextFileSync("/proc/self/status");
  return {
    mebibytes: Number(/VmRSS:\s+(\d+)/.exec(status)[1]) / 1024,
    threads: Number(/Threads:\s+(\d+)/.exec(status)[1]),
    descriptors: [...Deno.readDirSync("/proc/self/fd")].length,
  };
}

async function startAndStop(player, path, started) {
  const playing = player.play(path);
  await new Promise((resolve) => started.resolve = resolve);
  await new Promise((resolve) => setTimeout(resolve, 150));
  await player.stop();
  await playing;
}

function playerTelling(started) {
  return new Player({ ...HEADLESS, onEvent: ({ state }) => state === "play" && started.resolve() });
}

/** Each gives a series of samples. */
const CASES = {
  async [`playing for ${10 * USUAL_SECONDS} s`](folder) {
    await using player = new Player(HEADLESS);
    const samples = [];
    const timer = setInterval(() => samples.push(usage()), 1000);
    await player.play(`${folder}/long.m2t`);
    clearInterval(timer);
    return samples;
  },
  async [`${STARTS} starts and stops of one player`](folder) {
    const started = {};
    await using player = playerTelling(started);
    const samples = [];
    for (let start = 0; start < STARTS; start++) {
      await startAndStop(player, `${folder}/${start % 2}.m2t`, started);
      samples.push(usage());
    }
    return samples;
  },
  async [`${STARTS} players opened and closed`](folder) {
    const samples = [];
    for (let start = 0; start < STARTS; start++) {
      const started = {};
      await using player = playerTelling(started);
      await startAndStop(player, `${folder}/${start % 2}.m2t`, started);
      samples.push(usage());
    }
    return samples;
  },
};

async function compare() {
  using folder = scratchFolder();
  const half = USUAL_SECONDS / 2;
  const parts = [
    await makeClip(`${folder.path}/0.m2t`, {
      seconds: half,
      size: "720x576",
      video: `-c:v mpeg2video -b:v 4M -bf 2 ${INTERLACED}`,
    }),
    await makeClip(`${folder.path}/1.m2t`, {
      seconds: half,
      size: "1920x1080",
      video: `${H264} -b:v 10M ${INTERLACED}`,
      audio: "-c:a ac3 -ac 6",
    }),
  ];
  await joinFiles(`${folder.path}/long.m2t`, Array(10).fill(parts).flat());

  let flat = true;
  for (const name of Object.keys(CASES)) {
    const { stdout } = await mustRun(Deno.execPath(), [
      "run",
      "-A",
      "--no-check",
      import.meta.filename,
      name,
      folder.path,
    ]);
    const samples = JSON.parse(stdout);
    const tenth = Math.floor(samples.length / 10);
    const peak = (key, index) =>
      Math.max(...samples.slice(index * tenth, (index + 1) * tenth).map((sample) => sample[key]));
    console.log(name);
    for (const key of ["mebibytes", "threads", "descriptors"]) {
      const tenths = Array.from({ length: 10 }, (_, index) => peak(key, index));
      // The first tenth is left out: the compiler is still warming up.
      const ratio = tenths[9] / tenths[1];
      console.log(
        `  peak ${key} in each tenth: ${tenths.map(Math.round).join(" ")}; last / second = ${
          ratio.toFixed(2)
        }`,
      );
      flat &&= ratio <= MAX_GROWTH;
    }
  }
  return flat;
}

// Each case has a process of its own.
if (Deno.args.length) console.log(JSON.stringify(await CASES[Deno.args[0]](Deno.args[1])));
else Deno.exit(await compare() ? 0 : 1);
