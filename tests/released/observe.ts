// Asks a Yagi the same questions as the release was asked, about the files that the release wrote.
import { eventually } from "../support/running.ts";
import { openHome } from "./home.ts";

const COMMAND_LINES = [
  "channels --json",
  "channels config/vdr.conf --json",
  "channels config/zap.conf --json",
  "channels config/m3u.conf --json",
  "channels --to vdr --json",
  "guide --json",
  "guide --search udalosti --json",
  "timers --json",
  "recordings --json",
  "probe clip.m2t --json",
  "clip.m2t --duration 0.3 --json",
  "clip.m2t --record copy.ts --json",
  "install-service --print --json",
  "timers remove 2 --json",
  "timers add 1 tomorrow 10:00 1h --json",
  "probe missing.ts --json",
  "channels --to json",
];

/** RECORDING stands for the stored one. Each line is sent once the one before has been answered. */
const TRANSCRIPT = [
  ...[
    "open clip.m2t",
    "status",
    "audio 2",
    "audio de",
    "subtitles eng",
    "subtitles off",
    "volume 50",
    "volume -5",
  ],
  ...[
    "mute",
    "mute off",
    "delay 100",
    "delay +",
    "fit stretch",
    "fit",
    "pause",
    "forward",
    "seek 4",
    "backward",
  ],
  ...["play", "seek 0:02", "skip -1", "still 1", "live", "stop", "play", "detach", "attach", "release"],
  ...[
    "open RECORDING",
    "mark list",
    "still 0",
    "mark next",
    "mark move +1",
    "mark delete",
    "mark set",
    "cut",
  ],
  ...["timers", "timer add 7 2026-02-01 20:00 21:00 Film", "timer series any Tatort", "timer remove 5"],
  ...[
    "menu",
    "channels",
    "guide",
    "search",
    "recordings",
    "timers",
    "audio",
    "subtitles",
    "settings",
    "signal",
    "setup",
  ]
    .map((page) => `show ${page}`),
  ...[
    "show setup",
    "info",
    "key menu",
    "key down",
    "key back",
    "key volumedown",
    "key mute",
    "standby",
    "key ok",
  ],
  ...["channel Nowhere", "record now", "key nothing", "nonsense", "status now", "quit"],
];

/** These follow the real clock, or the machine. Only their types are promised. */
const VARYING = new Set([
  ...["positionSeconds", "firstPictureMs", "bufferMs", "driftPpm", "decoder", "decoded", "shown", "dropped"],
  ...[
    "repeated",
    "underruns",
    "audio.seconds",
    "error",
    "unit",
    "losses",
    "state",
    "selected",
    "notice",
    "path",
  ],
  ...["conflict", "conflicts"],
]);

/** Puts `{ any: TYPE }` in the place of what varies, and ~ in that of the home folder. */
function settle(value, home, key = "", parent = "") {
  if (VARYING.has(key) || VARYING.has(`${parent}.${key}`)) {
    return { any: value === null ? "null" : typeof value };
  }
  if (typeof value === "string") return value.replaceAll(home, "~");
  if (typeof value !== "object" || value === null) return value;
  if (Array.isArray(value)) return value.map((item) => settle(item, home));
  return Object.fromEntries(
    Object.entries(value).map(([name, item]) => [name, settle(item, home, name, key)]),
  );
}

export async function observeCommandLines(checkout, stored) {
  using home = await openHome(checkout, { copyOf: stored });
  const answers = {};
  for (const line of COMMAND_LINES) {
    const { code, stdout } = await home.yagi(...line.split(" "));
    answers[line] = { code, json: stdout ? settle(JSON.parse(stdout), home.path) : null };
  }
  // What doctor finds depends on the machine.
  const { ok, findings: [first] } = JSON.parse((await home.yagi("doctor", "--json")).stdout);
  const typesOfFields = Object.entries(first).map(([name, value]) => [name, { any: typeof value }]);
  return { ...answers, doctor: { ok: { any: typeof ok }, finding: Object.fromEntries(typesOfFields) } };
}

export async function observeSocket(checkout, stored) {
  using home = await openHome(checkout, { copyOf: stored });
  const [{ path }] = JSON.parse((await home.yagi("recordings", "--json")).stdout);
  await using yagi = await home.start("clip.m2t");
  await eventually(async () => (await yagi.send("status")).state === "play");
  const commands = Object.keys((await yagi.send("help")).commands).map((
    usage,
  ) => [usage.split(" ")[0], true]);
  const keys = (await yagi.send("key nothing")).error.split("one of ")[1].split(", ").map((
    key,
  ) => [key, true]);
  const transcript = [];
  for (const send of TRANSCRIPT) {
    // The tracks may be reported a moment after playback begins, so only `status` is held to them.
    if (send === "status") await eventually(async () => (await yagi.send(send)).subtitles);
    const reply = await yagi.send(send.replace("RECORDING", path));
    if (send !== "status" && reply.state) for (const field of ["service", "audioPid", "subtitles"]) delete reply[field];
    transcript.push({ send, reply: settle(reply, home.path) });
  }
  const { code } = await yagi.status;
  return { commands: Object.fromEntries(commands), keys: Object.fromEntries(keys), transcript, code };
}

/** The options that each subcommand takes. */
export async function observeOptions(checkout) {
  const { COMMANDS } = await import(`${checkout}/appliance/cli/commands.ts`);
  return Object.fromEntries(
    Object.entries(COMMANDS).map((
      [name, { options }],
    ) => [name, Object.fromEntries(options.map((option) => [option, true]))]),
  );
}
