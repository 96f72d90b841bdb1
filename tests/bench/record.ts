// How fast is a file recorded beside `ffmpeg -c copy`, and in how much memory?
// Exits with 1 if a target is missed. YAGI_EXECUTABLE names a built executable to measure in place of the source.
import { ffmpeg, mustRun, scratchFolder, YAGI_ARGS } from "../support/programs.ts";

const FILE_BYTES = 500e6;
const RUNS = 3;
const LEAST_SPEED_RATIO = 1.5;
const MAX_MEGABYTES = 80;
const MAX_GROWTH = 1.1;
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
  return tenTimes.megabytes <= MAX_GROWTH * once.megabytes &&
    ours.every(({ seconds, megabytes }) =>
      theirs.seconds / seconds >= LEAST_SPEED_RATIO && megabytes < MAX_MEGABYTES
    );
}

let met;
{
  using folder = scratchFolder();
  met = await compareOnFile(folder.path);
}
Deno.exit(met ? 0 : 1);
