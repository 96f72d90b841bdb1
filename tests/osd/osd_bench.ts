// A television, a guide and timers in memory, with awkward names, behind the real on-screen display.
import { KeyPad } from "../../appliance/commands/keys.ts";
import { coreCommands } from "../../appliance/commands/core_commands.ts";
import { command, CommandRegistry } from "../../appliance/commands/registry.ts";
import { SCHEMAS } from "../../appliance/commands/schemas.ts";
import { timerCommands } from "../../appliance/commands/timer_commands.ts";
import { Core } from "../../appliance/core/core.ts";
import { SleepTimer } from "../../appliance/viewer/sleep_timer.ts";
import { Osd } from "../../appliance/ui/osd/osd.ts";
import { keyContext } from "../../appliance/ui/osd/osd_commands.ts";
import { paintLayers } from "../../appliance/ui/osd/paint_layers.ts";
import { foldName } from "../../pipeline/transport/text.ts";
import { runNow } from "../../appliance/base/steps.ts";
import { Lineup } from "../../appliance/channels/lineup.ts";
import { ChannelTable } from "../../appliance/channels/table/channel_table.ts";

export const NOW_MS = Date.parse("2026-03-14T20:12:00+01:00");
export const MARKUP = '<b>Tom & Jerry</b> <span size="900000">&amp;';

const PROGRAMMES = {
  "Northern One": ["The Evening News", "Coast to Coast", "Kitchen Stories", "The Late Film: Harbour Lights"],
  "Télé Côte d’Azur": ["Météo régionale", "Cuisine et découvertes : un été à Nîmes", "Le débat"],
  "Česká příroda HD": ["Příběhy starých řek", "Žluťoučký kůň", "Večerní zprávy"],
  "قناة الصحراء": ["نشرة الأخبار المسائية", "رحلة إلى الواحات 2026", "سينما"],
  "长江纪录频道": ["江南的四季", "晚间新闻", "茶的故事：第三集"],
  "The International Channel of Very Long Names and Longer Titles": [
    "An Extraordinarily Long Title That No Cell of Any Guide Could Ever Hope to Hold in Full, Part 12",
  ],
  "Junior": ["Paper Boats", "The Lighthouse Cat", "Story Time", "Science Club"],
  "Arena Sport": ["Cycling: Spring Classic", "Football Tonight"],
  "Radio Cello": ["Evening Concert", "Night Music"],
  "Cinema Plus": [MARKUP],
};
const DESCRIPTION =
  "A walk along the northern shore leads from the salt marshes to the last working lighthouse, " +
  "where the keeper's logbook tells of two centuries of storms. ";

const channels = Object.keys(PROGRAMMES).map((name, index) => ({
  number: index + 1,
  name,
  radio: name.startsWith("Radio"),
  scrambled: name === "Cinema Plus",
}));

const events = channels.map(({ name }, row) => {
  let startMs = NOW_MS - (12 + row % 3 * 30) * 60_000 - 1800_000;
  return Array.from({ length: 60 }, (_, eventId) => {
    const seconds = [1800, 3000, 2400, 5400, 900, 3600][(eventId + 2 * row) % 6];
    const title = PROGRAMMES[name][eventId % PROGRAMMES[name].length];
    const description = row === 3
      ? "برنامج وثائقي عن الحياة في الصحراء، من القوافل القديمة إلى مدن اليوم. ".repeat(4)
      : DESCRIPTION.repeat(row ? 14 : 2);
    return {
      eventId,
      startMs: (startMs += seconds * 1000) - seconds * 1000,
      seconds,
      title,
      summary: "Part 3 of 6",
      description,
    };
  });
});

const unended = (channel, atMs) =>
  events[channel.number - 1].filter(({ startMs, seconds }) => startMs + seconds * 1000 > atMs);
const unwatched = () => ({ [Symbol.dispose]() {} });
export const guide = {
  nowMs: () => NOW_MS,
  timeZoneAt: () => "Europe/Prague",
  eventsBetween: (channel, fromMs, toMs) => unended(channel, fromMs).filter(({ startMs }) => startMs < toMs),
  nowAndNext: (channel, atMs) => (([now = null, next = null]) => ({ now, next }))(unended(channel, atMs)),
  *search(text, among, fromMs, limit) {
    yield;
    return [...among].flatMap((channel) => unended(channel, fromMs).map((event) => ({ channel, event })))
      .filter(({ event }) => foldName(event.title).includes(text)).sort((a, b) =>
        a.event.startMs - b.event.startMs
      ).slice(0, limit);
  },
  watch: unwatched,
};

/** One tuner, so that a second timer at the same time conflicts. */
function makeTimers() {
  const requests = new Map();
  const bookings = () =>
    [...requests].map(([timerId, { channel, event, title = event?.title ?? channel.name, ...rest }]) => ({
      ...event ?? unended(channel, NOW_MS)[1],
      ...rest,
      ...{ timerId, channel, title, recording: false },
      conflict: timerId === 2 ? `"${title}" overlaps another recording, and there is one tuner` : null,
      cause: timerId === 2
        ? { code: "busy", rivals: [{ title: "Kitchen Stories", channel: channels[0] }] }
        : null,
      timerIds: [timerId],
    }));
  return {
    requests,
    bookings,
    list: () =>
      bookings().map((next) => ({
        id: next.timerId,
        kind: next.kind,
        title: next.title,
        weekdays: next.weekdays ?? [],
        keep: null,
        next,
      })),
    add(request) {
      requests.set(requests.size + 1, request);
      return Promise.resolve({
        id: requests.size,
        conflicts: bookings().slice(-1).flatMap(({ conflict }) => conflict ?? []),
      });
    },
    remove: (id) => Promise.resolve(void requests.delete(id)),
    watch: unwatched,
  };
}

/** As one that is read from a list's file, it gives a new object each time. */
function makeLineup() {
  const table = ChannelTable.of(channels);
  table.read = (row) => ({ ...channels[row] });
  return runNow(Lineup.build([{ table }], table.columns.number));
}

/** `calls` collects the viewer commands that the keys lead to, once their schemas have passed them. */
export function makeOsdBench(
  recordings = "/nonexistent",
  commands = [],
  configuration = {},
  coreOptions = {},
) {
  const calls = [];
  let listener;
  const player = {
    progress: { mode: "play", speed: 1, positionSeconds: 0, range: null },
    overlay: { setPainter() {}, invalidate() {} },
    attach: () => Promise.resolve(),
    ...{ fit: "letterbox", audioDelayMs: 0, displayModes: [], subtitleTrack: null },
    subtitleTracks: [{ id: "a", kind: "dvb", language: "ces" }, {
      id: "b",
      kind: "teletext",
      language: "ger",
      hardOfHearing: true,
    }],
  };
  const streams = [{ kind: "video" }, { kind: "audio", pid: 2, codec: "mp2", language: "eng" }, {
    kind: "audio",
    pid: 3,
    codec: "eac3",
    language: "fra",
  }];
  const core = new Core({ recordings, state_dir: "/dev/null/state", ...configuration }, coreOptions);
  const television = {
    player,
    configuration: core.configuration,
    ...{ service: { streams }, audioPid: 2, recordingFolder: null, recordingTitle: null, current: null },
    channels: () => Promise.resolve(makeLineup()),
    listen: (onEvent) => (listener = onEvent, unwatched()),
    announce: (event) => listener(event),
    onStandby: (inStandby) => listener({ type: "standby", inStandby }),
    core,
  };
  television.sleepTimer = new SleepTimer({
    clock: { nowMs: () => guide.nowMs(), after: () => () => {} },
    onChange: () => listener({ type: "sleep", isDue: false }),
  });
  const timers = makeTimers();
  const context = { timers, guide, channels: television.channels };
  // Of two commands with one name, the later counts.
  const registry = new CommandRegistry([
    ...Object.keys(SCHEMAS).map((name) =>
      command(name, "viewer", "", (args) => void calls.push({ name, ...args }))
    ),
    command("show", "viewer", "", ({ page }) => osd.show(page)),
    ...timerCommands(context),
    ...coreCommands(television.core),
    command("sources", "core", "", () => ({ localTuners: 1, devices: [], files: [] })),
    ...commands,
  ]);
  const run = (call, options) => registry.run(call, options);
  const volumeState = { volume: 65, muted: false };
  const osd = new Osd(
    { television, guide, timers, volumeState, isRecordingThis: () => false, run },
    true,
  );
  const keyPad = new KeyPad((call) => osd.execute(call), keyContext(osd, television, true));
  const tune = (number) => {
    television.current = { channel: channels[number - 1], source: { kind: "url" }, selection: { number } };
    television.announce({ type: "show" });
    television.announce({ type: "state", state: "play" });
  };
  tune(1);
  return {
    ...{ osd, television, timers, calls, tune },
    async press(keys) {
      for (const key of keys.split(" ")) await keyPad.press(key);
    },
    /** Goes down the list to each row in turn, and presses OK. */
    async choose(...labels) {
      for (const label of labels) {
        for (let downs = 0; osd.status.selected !== label; downs++) {
          if (downs > 300) throw new Error(`${osd.status.page} has no row "${label}"`);
          await keyPad.press("down");
        }
        await keyPad.press("ok");
      }
    },
    [Symbol.dispose]: () => [osd, keyPad].forEach((owned) => owned[Symbol.dispose]()),
  };
}

/** The whole screen, as premultiplied ARGB. */
export function paint(layers, { width, height } = { width: 1920, height: 1080 }, locale = undefined) {
  const pixels = new Uint8Array(width * height * 4);
  const painting = paintLayers(layers, { width, height }, locale);
  painting?.paint(pixels, { x: 0, y: 0, width, height });
  return { pixels, width, height, area: painting?.area };
}
