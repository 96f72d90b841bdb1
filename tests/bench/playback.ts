// Steady playback and its start, beside mpv and the floor.
import { broadcast, EXECUTABLE, inBox, SOUND, witnessReports } from "../support/box.ts";
import { HEADLESS, mustRun, scratchFolder } from "../support/programs.ts";
import { watchBoxLoad, WEIGH } from "./box_load.ts";
import { atLeast, atMost, percent, times } from "./figures.ts";
import {
  floorLoad,
  floorScript,
  METERS,
  mpv,
  MPV_IN_RIG,
  SETTLING_SECONDS,
  streamFor,
  usageOf,
} from "./players.ts";

/** A thousand pictures. */
const CARD_SECONDS = 20;
const SHORT_SECONDS = 6;
const RIG_CPU_TARGETS = { "576i": 0.4, "1080i": 0.55 };
const HOST_SECONDS = 10;
const HOST_CPU_TARGETS = { "576i": 0.9, "1080i": 0.9 };
const MEMORY_TARGETS = { "576i": 2, "1080i": 1.5 };

function memoryRow(measure, name, ours, theirs) {
  const [ofOurs, ofTheirs] = [ours, theirs].map(({ megabytes, fileMegabytes }) =>
    `${Math.round(megabytes)} MB, ${Math.round(fileMegabytes)} of them mapped files`
  );
  const detail = `${ofOurs}; mpv ${ofTheirs}`;
  return atMost(measure, ours.megabytes / theirs.megabytes, MEMORY_TARGETS[name], times, detail);
}

const loads = (ours, theirs, floor) =>
  `${percent(ours.load)} of a core; mpv ${percent(theirs.load)}; floor ${percent(floor)}`;

/** Yagi receives the stream from a tuner, and mpv has the lighter work of reading the file. */
export async function inRig(name) {
  using folder = scratchFolder();
  const path = await streamFor(name, folder.path);
  const isCard = !name.endsWith("capture");
  await broadcast(folder.path, "bench", 474_000_000, path);
  const mpvPlaying = `${mpv(name)} ${MPV_IN_RIG} ${path}`;
  using box = watchBoxLoad(folder.path);
  const result = await inBox(
    folder.path,
    `${METERS}
    ${WEIGH}
    yagi bench ${SOUND} 2>log & playing log; sleep ${SETTLING_SECONDS}; weigh yagi ${SHORT_SECONDS}
    observe yagi $! witness ${isCard ? CARD_SECONDS : 1}
    ${mpvPlaying} & witness -1 25 >/dev/null; sleep ${SETTLING_SECONDS}; weigh mpv ${SHORT_SECONDS}
    observe mpv $! witness ${isCard ? SHORT_SECONDS : 1}
    ${floorScript(name, path, SHORT_SECONDS)}`,
  );
  const [seen, seenOfMpv] = witnessReports(result);
  const [ours, theirs] = ["yagi", "mpv"].map((player) => ({
    ...usageOf(result.stdout, player),
    load: box.loadOf(player),
  }));
  const detail = loads(ours, theirs, floorLoad(result.stdout, SHORT_SECONDS));
  const cpu = atMost(
    `CPU in the rig against mpv, ${name}`,
    ours.load / theirs.load,
    RIG_CPU_TARGETS[name],
    times,
    detail,
  );
  if (!isCard) return [cpu];

  // Pictures that never came count too, beyond the two that the ends of the window can cut off.
  const shown = ({ pictures, skipped }, seconds) => pictures / Math.max(pictures + skipped, 50 * seconds - 2);
  const apartMs = (report) => Math.abs(report.sound_late_ms?.median ?? NaN);
  const tenths = (value) => Number.isNaN(value) ? "not heard" : `${value.toFixed(1)} ms`;
  return [
    atLeast(
      `Pictures shown in the rig, ${name}`,
      shown(seen, CARD_SECONDS),
      0.995,
      percent,
      `mpv ${percent(shown(seenOfMpv, SHORT_SECONDS))}`,
    ),
    atMost(`Median lip sync, ${name}`, apartMs(seen), 5, tenths, `mpv ${tenths(apartMs(seenOfMpv))}`),
    cpu,
    ...name === "1080i" ? [memoryRow(`Peak memory in the rig against mpv, ${name}`, name, ours, theirs)] : [],
  ];
}

/** Yagi copies each picture for a simulated display, and mpv and the floor drop theirs. Its first start fills its caches. */
export async function onHost(name) {
  using folder = scratchFolder();
  const path = await streamFor(name, folder.path);
  const yagi = `${EXECUTABLE} ${path} ${HEADLESS.join(" ")} --control none 2>/dev/null`;
  const { stdout } = await mustRun("bash", [
    "-c",
    `${METERS}
    ${yagi} --duration 1
    ${yagi} --stats ${folder.path}/stats.json &
    sleep ${SETTLING_SECONDS}; observe yagi $! sleep ${HOST_SECONDS}
    ${mpv(name)} --vo=null --ao=null ${path} &
    sleep ${SETTLING_SECONDS}; observe mpv $! sleep ${HOST_SECONDS}
    ${floorScript(name, path, HOST_SECONDS)}`,
  ], { env: { CONFIGURATION_DIRECTORY: folder.path, STATE_DIRECTORY: folder.path } });
  const { video } = JSON.parse(await Deno.readTextFile(`${folder.path}/stats.json`));
  // A player that fell behind, or showed one picture for each frame, would have done less than mpv.
  const leastPictures = Math.max(50 * (SETTLING_SECONDS + HOST_SECONDS - 2), 1.9 * video.decoded);
  if (!(video.shown >= leastPictures)) throw new Error(`Too few pictures: ${JSON.stringify(video)}`);
  const [ours, theirs] = ["yagi", "mpv"].map((player) => usageOf(stdout, player));
  const floor = floorLoad(stdout, HOST_SECONDS);
  return [
    atMost(
      `CPU on the host against mpv, ${name}`,
      ours.load / theirs.load,
      HOST_CPU_TARGETS[name],
      times,
      `${loads(ours, theirs, floor)}; ${times(ours.load / floor)} the floor`,
    ),
    memoryRow(`Peak memory on the host against mpv, ${name}`, name, ours, theirs),
  ];
}
