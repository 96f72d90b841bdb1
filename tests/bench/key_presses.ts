// How long a viewer waits after a key of the remote, as `witness` sees and hears it in the rig.
import { broadcast, EXECUTABLE, inBox, SOUND, testCard, witnessReports } from "../support/box.ts";
import { ffmpeg, mustRun, scratchFolder } from "../support/programs.ts";
import { REMOTE } from "../support/remote.ts";
import { atMost, median, ms } from "./figures.ts";

const PRESSES = 7;
/** No multiple of a group of pictures, so that the presses fall all over one. */
const GAP_SECONDS = 1.63;
/** The second service is the same card from this far on, so a change shows as a leap in the pictures' numbers. */
const LEAD_SECONDS = 12;
const LEAP_PICTURES = 150;
const PITCHES_HZ = [500, 3000];
const VIDEO_PIDS = [0x100, 0x200];
const CHANGE_TARGETS_MS = { "576i": 200, "1080i": 400 };
/** A picture moves when this many follow it, none after a longer wait than this. */
const MOVING = { pictures: 10, gapMs: 100 };

/** Writes a multiplex of the first service, the second or both. */
async function makeMultiplex(path, kind, services) {
  const card = await testCard(kind);
  const each = (describe) => services.map(describe).join(" ");
  await ffmpeg(
    `${each((id) => `-ss ${id * LEAD_SECONDS} -i ${card} -f lavfi -i sine=f=${PITCHES_HZ[id]}:r=48000`)}
    ${
      each((id, at) =>
        `-map ${2 * at}:v -map ${2 * at + 1} -streamid ${2 * at}:${VIDEO_PIDS[id]} -streamid ${2 * at + 1}:${
          VIDEO_PIDS[id] + 1
        }`
      )
    }
    ${each((id, at) => `-program program_num=${id + 1}:st=${2 * at}:st=${2 * at + 1}`)}
    -c:v copy -ac 2 -c:a ${kind === "576i" ? "mp2 -b:a 192k" : "ac3 -b:a 384k"} -t ${
      39 - LEAD_SECONDS
    } -f mpegts`,
    path,
  );
}

async function broadcastPair(folder, kind, together) {
  for (const id of [0, 1]) {
    if (!together || id === 0) await makeMultiplex(`${folder}/made.m2t`, kind, together ? [0, 1] : [id]);
    const lines = `DELIVERY_SYSTEM = DVBT\n\tSERVICE_ID = ${id + 1}\n\tVIDEO_PID = ${
      VIDEO_PIDS[id]
    }\n\tAUDIO_PID = ${VIDEO_PIDS[id] + 1}`;
    await broadcast(
      folder,
      `service${id}`,
      together || id === 0 ? 474e6 : 482e6,
      `${folder}/made.m2t`,
      lines,
    );
  }
}

/**
 * Presses `keys` by turns, with shell built-ins only, as starting a program would take the core from Yagi.
 * Gives for each press what was seen and heard from it to the next, in milliseconds after it.
 */
async function pressKeys(folder, source, keys, { witness = "", beforeEach = "" } = {}) {
  const presses = Array.from({ length: PRESSES }, (_, index) => keys[index % keys.length]);
  const result = await inBox(
    folder,
    `${REMOTE}
    yagi ${source} ${SOUND} 2>log & yagi=$!; playing log; sleep 3
    witness -t trace ${witness} ${1.5 + PRESSES * GAP_SECONDS} & sleep 1
    for key in ${presses.join(" ")}; do
      ${beforeEach}
      echo "pressed $EPOCHREALTIME"; echo ${GAP_SECONDS} $key >/run/remotes/remote; read </run/remotes/remote.done
    done
    wait $!; kill $yagi; wait $yagi`,
  );
  witnessReports(result);
  const trace = (await Deno.readTextFile(`${folder}/trace`)).trim().split("\n").map((line) =>
    line.split(" ")
  );
  return [...result.stdout.matchAll(/^pressed (\S+)/gm)].map(([, seconds]) => {
    const events = (wanted) =>
      trace.filter(([kind]) => kind === wanted)
        .map(([, atMs, value]) => ({ atMs: atMs - 1000 * seconds, value: Number(value) }))
        .filter(({ atMs }) => atMs < 1000 * GAP_SECONDS);
    const later = ({ atMs }) => atMs > 0;
    const pictures = events("picture");
    const old = pictures.findLast((picture) => !later(picture))?.value;
    return {
      newPictures: pictures.filter((picture) =>
        later(picture) && Math.abs(picture.value - old) > LEAP_PICTURES
      ),
      pitches: events("pitch").filter(later),
      arrivals: events("arrived").filter(later),
    };
  });
}

const firstMs = (events) => events[0]?.atMs ?? Infinity;

/** Movement shows only with the second picture of a run. */
function movingMs(pictures) {
  const flows = (run) =>
    run.length > MOVING.pictures &&
    run.every(({ atMs, value }, at) =>
      !at || (atMs - run[at - 1].atMs <= MOVING.gapMs && value > run[at - 1].value)
    );
  const from = pictures.findIndex((_, at) => flows(pictures.slice(at, at + MOVING.pictures + 1)));
  return from < 0 ? Infinity : pictures[from + 1].atMs;
}

/** Three readings in a row, as a click can have any pitch. */
function soundMs(pitches, hz) {
  const fits = (pitch) => pitch && Math.abs(pitch.value / hz - 1) <= 0.25;
  return firstMs(pitches.filter((_, at) => [0, 1, 2].every((ahead) => fits(pitches[at + ahead]))));
}

const spread = (waitsMs) => `${Math.round(Math.min(...waitsMs))} to ${ms(Math.max(...waitsMs))}`;

export async function channelChange(kind, together) {
  using folder = scratchFolder();
  await broadcastPair(folder.path, kind, together);
  const changes = (await pressKeys(folder.path, "service0", ["channelup"])).map((press, index) => ({
    first: firstMs(press.newPictures),
    moving: movingMs(press.newPictures),
    sound: soundMs(press.pitches, PITCHES_HZ[(index + 1) % 2]),
  }));
  const waitsMs = changes.map(({ moving, sound }) => Math.max(moving, sound));
  const parts = ["first", "moving", "sound"].map((part) =>
    `${part} ${Math.round(median(changes.map((each) => each[part])))}`
  );
  const measure = `Key to moving picture with sound, ${together ? "same multiplex" : "pre-tuned"}, ${kind}`;
  return [
    atMost(measure, median(waitsMs), CHANGE_TARGETS_MS[kind], ms, `${spread(waitsMs)}; ${parts.join(", ")}`),
  ];
}

export async function coldTune(kind) {
  using folder = scratchFolder();
  await broadcastPair(folder.path, kind, false);
  await Deno.writeTextFile(`${folder.path}/yagi.toml`, "pretune = false\n");
  const presses = await pressKeys(folder.path, "service0 --adapter 0", ["channelup"], {
    witness: "-d /dev/dvb/adapter0/demux0",
    beforeEach: "echo $((join += 311)) >/sys/module/airwave/parameters/join_packet",
  });
  const waitsMs = presses.map(({ newPictures, arrivals }, index) =>
    firstMs(newPictures) -
    (arrivals.find(({ value }) => value === VIDEO_PIDS[(index + 1) % 2])?.atMs ?? -Infinity)
  );
  const detail = `${spread(waitsMs)}; ${
    ms(median(presses.map(({ newPictures }) => firstMs(newPictures))))
  } from the key`;
  return [atMost(`Cold tune, after the independent picture, ${kind}`, median(waitsMs), 100, ms, detail)];
}

export async function skip(kind) {
  using folder = scratchFolder();
  await Deno.mkdir(`${folder.path}/library`);
  const { stdout } = await mustRun(EXECUTABLE, [
    await testCard(kind),
    "--record",
    `${folder.path}/library`,
    "--json",
  ], {
    env: { CONFIGURATION_DIRECTORY: folder.path, STATE_DIRECTORY: `${folder.path}/state` },
  });
  const presses = await pressKeys(folder.path, `"${JSON.parse(stdout).path}"`, ["right", "left"]);
  const waitsMs = presses.map(({ newPictures }) => firstMs(newPictures));
  const detail = `${spread(waitsMs)}; moving ${
    Math.round(median(presses.map(({ newPictures }) => movingMs(newPictures))))
  }`;
  return [atMost(`Skip in a recording, to the first picture, ${kind}`, median(waitsMs), 100, ms, detail)];
}
