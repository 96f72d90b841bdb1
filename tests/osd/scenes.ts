// Every screen. Run this file with a folder to save them there as PNG files, over an optional picture.
// `--language=de` or `--language=pseudo` chooses the language, and `--sheet` makes one contact sheet of them all.
import { scanChangesPage } from "../../appliance/ui/osd/pages/channels/scan_changes_page.ts";
import { ScanPage } from "../../appliance/ui/osd/pages/scan_page.ts";
import { SignalPage } from "../../appliance/ui/osd/pages/signal_page.ts";
import { Times } from "../../appliance/ui/osd/times.ts";
import { command } from "../../appliance/commands/registry.ts";
import { ParentalControl } from "../../appliance/core/parental/parental_control.ts";
import { YagiError } from "../../mod.ts";
import { t } from "../../appliance/i18n/text.ts";
import { ENGLISH } from "../../appliance/i18n/locale.ts";
import { flagsOf, localeNamed } from "../i18n/languages.ts";
import { makeRecording } from "../support/made_recording.ts";
import { mustRun, scratchFolder } from "../support/programs.ts";
import { makeOsdBench, MARKUP, NOW_MS, paint } from "./osd_bench.ts";
import { SETTINGS_SCENES } from "./settings_scenes.ts";
import { cacheOf } from "../teletext/made_service.ts";

const keys = (sequence, channel = 1) => async (bench) => (bench.tune(channel), await bench.press(sequence));
const findChannels = (sequence) => async (bench) => {
  await bench.osd.show("setup");
  await bench.press(sequence);
};
const fails = (code, channel = 1) => (bench) => {
  bench.tune(channel);
  bench.television.announce({
    type: "playbackEnded",
    failure: new YagiError(code, "Cannot read the file: check the disk"),
  });
};
const replays = (progress, marks) => async (bench) => {
  Object.assign(bench.television, {
    recordingTitle: marks && "Příběhy starých řek · 江南的四季",
    recordingFolder: marks && `${bench.library}/0/2026-03-10.20.00.1-0.rec`,
  });
  bench.television.player.progress = {
    positionSeconds: 1330,
    range: { startSeconds: 0, endSeconds: 3600 },
    ...progress,
  };
  await bench.osd.onCommand("skip");
};
const locks = (lock) => ({ television }) => Object.assign(television, { lock }).announce({ type: "locked" });
/** The PIN is 1234. */
const parental = (sequence) => async (bench) => {
  using state = scratchFolder();
  const { core } = bench.television;
  core.configuration.state_dir = state.path;
  core.channels = bench.television.channels;
  core.parental = new ParentalControl(core, () => {}, () => {});
  await core.parental.pin.set("1234");
  await core.parental.pin.restrict("1234", () => ({ maxAge: 12 }));
  await bench.osd.show("parental");
  await bench.press(sequence);
};
const teletext = (sequence) => async (bench) => {
  bench.television.player.teletext = cacheOf();
  bench.television.service.streams.push({ kind: "teletext" });
  await bench.press(sequence);
};
const span = (text, colour = 0xffffffff, italic = false) => ({ text, colour, italic });
const alone = {
  television: { current: null, configuration: {} },
  redraw() {},
};

const DEVICES = [
  {
    id: "1050A0BC",
    protocol: "hdhomerun",
    name: "HDHomeRun CONNECT 1050A0BC",
    tuners: 2,
    systems: ["DVBT2", "DVBC/ANNEX_A"],
  },
  { id: "uuid:1", protocol: "satip", name: "FRITZ!Box 6591 Cable", tuners: 4, systems: ["DVBC/ANNEX_A"] },
].map((device, index) => ({ ...device, address: `http://192.0.2.${20 + index}/` }));
/** A first start in a home that has `devices`. */
const firstStart = (devices, sequence, typed, then) => async () => {
  const files = devices.length ? ["/media/STICK/Free TV.m3u"] : [];
  using bench = makeOsdBench(undefined, [
    command("sources", "core", "", (_, { onEvent }) => {
      devices.forEach((device) => onEvent?.({ code: "device-found", device }));
      return { localTuners: 0, devices, files };
    }),
    command("tuner", "core", "", () => ({ device: devices[0] })),
    command("playlist", "core", "", () => {
      throw new YagiError(
        "network",
        "http://tv.example/get.php answers 404 Not Found: check the URL and the server",
      );
    }),
  ]);
  Object.assign(bench.television, { current: null, channels: () => Promise.resolve([]) });
  await bench.osd.show("sources");
  await bench.press(sequence);
  if (typed) bench.osd.type(typed);
  if (then) await bench.press(then);
  await new Promise((resolve) => setTimeout(resolve));
  return bench.osd.layers().slice(0, 1);
};

const EPISODES = ["High Water", "Homecoming", "The Last Ferry", "A Stranger Calls"];
const episodeStartMs = (index) => Date.parse("2026-03-11T18:00Z") + index * 864e5;

/** One watched episode, one partly watched, and two new ones. */
export async function makeSeries(library) {
  for (const [index, episode] of EPISODES.entries()) {
    const info = `C T-1-1-1 Northern One\nS ${episode}`;
    const path = makeRecording(library, "Harbour Tales", episodeStartMs(index), 1800, info);
    if (index < 2) await Deno.writeTextFile(`${path}/resume`, `I ${index ? 20_000 : 44_900}\n`);
  }
}

const series = (sequence) => async ({ library: others }) => {
  using library = scratchFolder();
  await makeSeries(library.path);
  await Deno.symlink(others, `${library.path}/others`);
  using bench = makeOsdBench(library.path);
  await bench.press(sequence);
  return bench.osd.layers().filter(({ title }) => title);
};

/** Of a series with four recordings. Returns a list that collects what is saved. */
export async function openKeepPage({ timers, osd, press, television }) {
  const saved = [];
  const { list } = timers;
  await timers.add({ kind: "series", channel: television.current.channel, title: "Harbour Tales" });
  timers.list = () => list().map((timer) => ({ ...timer, keep: saved.at(-1)?.[0] ?? null }));
  timers.setKeep = (_id, keep, mode) => {
    if (mode !== "preview") saved.push([keep, mode]);
    const deletes = EPISODES.slice(0, -(keep ?? 4)).map((shortText, index) => (
      { title: "Harbour Tales", shortText, start: new Date(episodeStartMs(index)).toISOString() }
    ));
    return Promise.resolve({ applied: mode !== "preview", deletes });
  };
  await osd.show("timers");
  await press("ok up ok");
  return saved;
}

const network = (url) => async () => {
  const token = "0123456789".repeat(4).slice(0, 32);
  using bench = makeOsdBench(undefined, [
    command("listen", "core", "", () => ({ url, failure: null })),
    command("invite", "core", "", () => ({ origin: url, token, web: `${url}/pair/${token}` })),
  ]);
  await bench.osd.show("network");
  return bench.osd.layers();
};

/** Each sets the bench up, or returns the layers itself. */
export const SCENES = {
  "banner": (bench) => bench.tune(2),
  "banner-arabic": (bench) => bench.tune(4),
  "banner-long": (bench) => bench.tune(6),
  "number-and-volume": async (
    bench,
  ) => (await bench.osd.onCommand("volume"), await bench.press("5")),
  "menu": keys("ok"),
  "channels": keys("ok ok", 4),
  "channel-groups": keys("ok ok left"),
  "channel-options": keys("ok ok right", 2),
  "channel-move": keys("ok ok right down down down ok down down", 2),
  "channel-number": keys("ok ok right down down down down ok 4 2", 2),
  "channel-memberships": keys("ok ok right down ok", 2),
  "group-name": keys("ok ok left up ok ok right ok"),
  "pick-favourites": keys("ok ok left up up ok left ok left"),
  "find-no-channel": keys("ok ok left up up up ok 7 7 7"),
  "scan-changes": () => {
    const times = new Times({ nowMs: () => NOW_MS, timeZoneAt: () => "Europe/Prague" });
    const named = (...names) => names.map((name, at) => ({ number: at + 20, name }));
    const timers = [{ id: 1, title: "Story Time", channel: "Junior" }];
    const changes = { added: named("Arena Sport", "Radio Cello"), gone: named("Junior"), timers };
    return [scanChangesPage({ ...alone, times }, changes, () => {})];
  },
  "guide": keys("guide right ok ok left"),
  "guide-arabic": keys("guide", 4),
  "programme": keys("guide right ok", 6),
  "programme-arabic": keys("guide ok", 4),
  "conflict": keys("guide right ok ok down right ok ok"),
  "search": keys("ok down down ok right right ok left left left"),
  "recordings": keys("recordings down"),
  "recording": keys("recordings ok"),
  "recordings-by-series": series("recordings"),
  "series": series("recordings ok"),
  "keep-newest": async (bench) => void await openKeepPage(bench),
  "keep-fewer": async (bench) => (await openKeepPage(bench), await bench.press("down down ok")),
  "series-timer": async (bench) => (await openKeepPage(bench), await bench.press("back")),
  "delete-recording": async ({ press, choose }) => (await press("recordings ok"), await choose("Delete")),
  "timers": keys(
    "guide right ok ok down down down right ok ok down ok down right ok down ok back ok down down down down ok down",
  ),
  "new-timer": keys("ok down down down down ok ok down down right"),
  "timer": async ({ osd, press }) => {
    await press("guide right ok ok down right ok ok down ok back");
    await osd.show("timers");
    await press("down ok");
  },
  "marks": async (bench) => {
    await replays({ mode: "pause", speed: 0 }, true)(bench);
    await bench.press("menu down ok");
  },
  "sound": keys("audio"),
  "subtitle-menu": keys("subtitles down"),
  ...SETTINGS_SCENES,
  "language": ({ osd }) => osd.greet(),
  "sources": firstStart(DEVICES, "down"),
  "no-sources": firstStart([], "down up"),
  "network-tuner": firstStart(DEVICES, "ok"),
  "tuner-address": firstStart([], "down ok ok 1 7 8 down"),
  "playlist-address": firstStart(
    [],
    "ok",
    `http://tv.example/get.php?username=${"Someone".repeat(6)}&type=m3u`,
    "ok",
  ),
  "country": findChannels("right right"),
  "reception": findChannels("ok"),
  "satellite": findChannels("ok up ok"),
  "network-off": network(null),
  "network-on": network("http://192.0.2.10:9244"),
  "scan": () => {
    const page = new ScanPage(alone);
    const services = ["Northern One", "Česká příroda HD", "قناة الصحراء", "长江纪录频道", MARKUP].map((
      name,
    ) => ({ name }));
    page.onProgress({ tuning: { frequencyHz: 578e6 }, outcome: { services }, finished: 21, total: 57 });
    return [page];
  },
  "signal-no-tuner": ({ osd }) => osd.show("signal"),
  "signal": () => {
    const page = new SignalPage({ ...alone, times: new Times({}) });
    page.reading = { locked: true, strengthDbm: -48.5, cnrDb: 27.25, per: 0 };
    return [page];
  },
  "replay": replays({ mode: "fast", speed: 4 }, true),
  "timeshift": replays({ mode: "pause", speed: 0, timeshifted: true }, null),
  "subtitles": ({ television }) =>
    television.announce({
      type: "subtitle",
      cue: {
        kind: "text",
        place: "bottom",
        lines: [[span("– Où est le phare ? ", 0xffffff00), span("هناك")], [
          span("灯塔在那里 <i>", 0xff00ffff, true),
        ]],
      },
    }),
  "teletext": teletext("text"),
  "teletext-options": teletext("text text 2 0 0 ok down down"),
  "teletext-number": teletext("text ok ok right up"),
  "teletext-waiting": teletext("text 4 5 6"),
  "teletext-subtitle": teletext("text 8 8 8"),
  "teletext-none": (bench) => (bench.television.player.teletext = cacheOf([]), bench.press("text")),
  "radio": (bench) => (bench.television.service = { streams: [] }, bench.tune(9)),
  "radio-title": (
    bench,
  ) => (bench.television.service = { streams: [], title: "Björk - <Jóga> ".repeat(9) }, bench.tune(9)),
  "locked-channel": locks({ reason: "channel" }),
  "locked-programme": locks({ reason: "age", minimumAge: 16 }),
  "pin": async (bench) => (locks({ reason: "channel" })(bench), await bench.press("ok 1 2 up up")),
  "wrong-pin": parental("9 9 9 9"),
  "pin-wait": parental("9 9 9 9 9 9 9 9 9 9 9 9"),
  "parental": parental("1 2 3 4"),
  "locked-channels": parental("1 2 3 4 down ok down ok down"),
  "repeat-pin": parental("1 2 3 4 up up ok 5 6 7 8"),
  "remove-pin": parental("1 2 3 4 up ok"),
  "sleep-menu": async (bench) => (bench.television.sleepTimer.set(45), await bench.press("ok up up")),
  "sleep-warning": ({ television }) => void television.sleepTimer.set(1),
  "no-signal": fails("no-signal"),
  "scrambled": fails("scrambled", 10),
  ...Object.fromEntries(
    ["network", "no-device", "no-firmware", "busy", "unknown-service"].map((
      code,
    ) => [`failed-${code}`, fails(code)]),
  ),
  "other-failure": fails("unreadable-source"),
  "full-disk": ({ television }) =>
    television.announce({ type: "message", message: "Cannot write /a", code: "disk-full" }),
  "toast": ({ osd }) => osd.notify(t("It will be recorded")),
};

export async function makeLibrary(path) {
  for (
    const [index, title] of [
      "Coast to Coast",
      "رحلة إلى الواحات",
      "江南的四季",
      "Cuisine et découvertes : un été à Nîmes et ailleurs",
    ].entries()
  ) {
    const folder = `${path}/${index}/2026-03-1${index}.20.00.1-0.rec`;
    await Deno.mkdir(folder, { recursive: true });
    await Deno.writeFile(`${folder}/00001.ts`, new Uint8Array(188));
    await Deno.writeFile(`${folder}/index`, new Uint8Array(8 * 90_000));
    await Deno.writeTextFile(
      `${folder}/info`,
      `C T-1-1-1 Northern One\nT ${title}\nS Part 3 of 6\nD ${title}|${MARKUP}\nF 25\n`,
    );
    await Deno.writeTextFile(`${folder}/marks`, "0:02:00.01\n0:28:00.01\n0:34:00.01\n0:55:00.01\n");
    if (index % 2) await Deno.writeTextFile(`${folder}/resume`, "I 30000\n");
  }
}

/** Sets the scene up, and gives its layers to `use`. */
export async function withScene(name, library, locale, use) {
  using bench = makeOsdBench(library);
  bench.osd.locale = locale;
  const layers = await SCENES[name](Object.assign(bench, { library }));
  return await use(Array.isArray(layers) ? layers : bench.osd.layers());
}

export function paintScene(name, library, size, locale = ENGLISH) {
  return withScene(name, library, locale, (layers) => paint(layers, size, locale));
}

if (import.meta.main) {
  const { flags: { language = "en", sheet }, rest } = flagsOf(Deno.args);
  const [output, picture = "color=0x5577aa", size = sheet ? "640x360" : "1920x1080", ...names] = rest;
  const [width, height] = size.split("x").map(Number);
  const locale = await localeNamed(language);
  using library = scratchFolder();
  await makeLibrary(library.path);
  await Deno.mkdir(output, { recursive: true });
  const shown = names.length ? names : Object.keys(SCENES);
  const save = (pixels, path, then = "") => {
    const blend = `[0]scale=${size},format=rgb24,settb=1,setpts=N[under];[1]settb=1,setpts=N[over];` +
      `[under][over]overlay=alpha=premultiplied:format=rgb:shortest=1${then}`;
    const args =
      `-v error -y -f lavfi -i ${picture} -f rawvideo -pix_fmt bgra -s ${size} -i - -lavfi ${blend} -frames:v 1`;
    return mustRun("ffmpeg", [...args.split(" "), path], { stdin: pixels });
  };
  const all = [];
  for (const name of shown) {
    const { pixels } = await paintScene(name, library.path, { width, height }, locale);
    if (sheet) all.push(pixels);
    else await save(pixels, `${output}/${name}.png`);
  }
  if (sheet) {
    const columns = Math.ceil(Math.sqrt(shown.length));
    const tile = `,tile=${columns}x${Math.ceil(shown.length / columns)}:padding=6:color=white`;
    await save(await new Blob(all).bytes(), `${output}/sheet-${language}.png`, tile);
  }
}
