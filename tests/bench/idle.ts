// What the executable uses while it shows no moving pictures.
import { EXECUTABLE, testCard } from "../support/box.ts";
import { ffmpeg, HEADLESS, scratchFolder } from "../support/programs.ts";
import { broadcastOverHttp, connectTo, eventually, sleep } from "../support/running.ts";
import { atMost, times } from "./figures.ts";

/** The banner has then gone, and the compiler has done most of its work. */
const SETTLING_SECONDS = 6;
const MEASURED_SECONDS = 8;
/** V8 shrinks its idle heaps once, in about 60 ms, which would outweigh all else in a short span. */
const STANDBY_SECONDS = 60;
const TARGETS = { paused: 0.01, radio: 0.03, standby: 0.003 };

/** By thread. Clock ticks would be too coarse. */
function readUsage(pid) {
  return new Map([...Deno.readDirSync(`/proc/${pid}/task`)].flatMap(({ name }) => {
    try {
      const read = (file) => Deno.readTextFileSync(`/proc/${pid}/task/${name}/${file}`);
      const wakeUps = Number(/^voluntary_ctxt_switches:\s*(\d+)/m.exec(read("status"))[1]);
      return [[name, { cpuNs: parseInt(read("schedstat")), wakeUps }]];
    } catch (error) {
      if (name === String(pid)) throw error;
      return []; // It has just ended.
    }
  }));
}

/** `holds` is given the status before and after, and says whether the player was in the state all along. */
async function measure(yagi, state, holds, spanSeconds = MEASURED_SECONDS) {
  await sleep(SETTLING_SECONDS * 1000);
  const statusBefore = await yagi.must("status");
  const [before, fromMs] = [readUsage(yagi.pid), performance.now()];
  await sleep(spanSeconds * 1000);
  const [after, seconds] = [readUsage(yagi.pid), (performance.now() - fromMs) / 1000];
  const statusAfter = await yagi.must("status");
  if (!holds(statusBefore, statusAfter)) throw new Error(`Not ${state}: ${JSON.stringify(statusAfter)}`);
  const perSecond = (key) =>
    [...after].reduce((sum, [id, usage]) => sum + usage[key] - (before.get(id)?.[key] ?? 0), 0) / seconds;
  const load = perSecond("cpuNs") / 1e9;
  const ratio = state in TARGETS ? `${times(load / TARGETS[state])} the target; ` : "";
  return atMost(
    `CPU on the host, ${state}`,
    load,
    TARGETS[state],
    (share) => `${(100 * share).toFixed(2)}%`,
    `${ratio}${Math.round(perSecond("wakeUps"))} wake-ups a second`,
  );
}

async function play(folder, path) {
  await using owned = new AsyncDisposableStack();
  const { pid } = owned.use(
    new Deno.Command(EXECUTABLE, {
      args: [path, ...HEADLESS, "--control", `${folder}/control`],
      env: { CONFIGURATION_DIRECTORY: folder, STATE_DIRECTORY: folder },
      stdin: "null",
      stdout: "null",
      stderr: "null",
    }).spawn(),
  );
  const client = owned.use(await connectTo(`${folder}/control`));
  const must = async (line) => {
    const reply = await client.send(line);
    if (!reply.ok) throw new Error(`${line}: ${reply.error}`);
    return reply;
  };
  await eventually(async () => (await must("status")).state === "play");
  const running = owned.move();
  return { pid, must, [Symbol.asyncDispose]: () => running.disposeAsync() };
}

export async function pausedAndStandby() {
  using folder = scratchFolder();
  await using yagi = await play(folder.path, await testCard("1080i"));
  await yagi.must("pause");
  const paused = await measure(
    yagi,
    "paused",
    (before, after) => before.stats.video.shown > 0 && after.stats.video.shown === before.stats.video.shown,
  );
  await yagi.must("standby");
  const isInStandby = (before, after) => before.standby && after.standby;
  return [paused, await measure(yagi, "standby", isInStandby, STANDBY_SECONDS)];
}

export async function radio() {
  using folder = scratchFolder();
  const path = `${folder.path}/radio.m2t`;
  await ffmpeg("-f lavfi -i anoisesrc=r=48000:d=60:seed=1 -ac 2 -c:a mp2 -b:a 192k -f mpegts", path);
  await using yagi = await play(folder.path, path);
  const heardSeconds = (before, after) => after.stats.audio.seconds - before.stats.audio.seconds;
  return [await measure(yagi, "radio", (...both) => heardSeconds(...both) > MEASURED_SECONDS - 0.5)];
}

/** It goes on receiving and recording, so the row only informs. */
export async function pausedLive() {
  using folder = scratchFolder();
  await using server = await broadcastOverHttp(await testCard("576i"), 40);
  await using yagi = await play(folder.path, `${server.url}/live`);
  await yagi.must("pause");
  const row = await measure(
    yagi,
    "576i from HTTP paused into a timeshift",
    (_, { mode }) => mode === "pause",
  );
  // It has recorded all of the pause.
  await yagi.must("skip 600");
  await eventually(async () => (await yagi.must("status")).positionSeconds > MEASURED_SECONDS, 3);
  return [row];
}
