// The Settings pages, for scenes.ts.
import { loadSettings } from "../../appliance/settings/load_settings.ts";
import { scratchFolder } from "../support/programs.ts";
import { eventually } from "../support/running.ts";
import { makeOsdBench } from "./osd_bench.ts";

export const SOUND_DEVICES = [
  { device: "hdmi:CARD=PCH,DEV=0", cardName: "HDA Intel PCH", outputName: "HDMI 0" },
  { device: "plughw:CARD=Device,DEV=0", cardName: "USB Audio Device", outputName: "USB Audio" },
];
const MODES = [[1280, 720, 50], [1920, 1080, 50, true], [1920, 1080, 59.94006], [1920, 1080, 50]]
  .map(([width, height, refreshHz, interlaced = false]) => ({ width, height, refreshHz, interlaced }));

/** A screen on its Settings page, with the real store in `folder`. `timeouts` are the store's, for the test to call. */
export async function settingsBench(folder, flags = {}) {
  const timeouts = new Set();
  const log = [];
  const after = (delayMs, then) => {
    const timeout = { delayMs, then };
    timeouts.add(timeout);
    return { [Symbol.dispose]: () => timeouts.delete(timeout) };
  };
  const configuration = await loadSettings({
    "config": `${folder}/yagi.toml`,
    "state-dir": folder,
    ...flags,
  });
  const bench = makeOsdBench(undefined, [], configuration, {
    log: (message) => log.push(message),
    settings: { after, listSoundDevices: () => SOUND_DEVICES },
  });
  const { player, core } = bench.television;
  player.displayModes = MODES;
  await core.settings.start();
  await bench.osd.show("settings");
  return Object.assign(bench, { timeouts, log, store: core.settings, configuration: core.configuration });
}

const FILE = `subtitles = "on"\nlanguages = ["ger"]
[[dish]]\nsatellite = "19.2E"\nunicable = "EN50607"\nuser_band = 3\nuser_band_mhz = 1680\nlatitude = 52.5\nlongitude = 13.4
[[dish]]\nsatellite = "0.8W"\ninput = 2\n`;

const scene = (labels, { keys, values = {}, flags, awaited } = {}) => async () => {
  using folder = scratchFolder();
  await Deno.writeTextFile(`${folder.path}/yagi.toml`, FILE);
  using bench = await settingsBench(folder.path, flags);
  await bench.store.set(values);
  await bench.choose(...labels);
  if (awaited) await eventually(() => bench.osd.status.page === awaited);
  if (keys) await bench.press(keys);
  return bench.osd.layers();
};

const CHOSEN = {
  subtitles: "hard-of-hearing",
  audio_device: SOUND_DEVICES[1].device,
  passthrough: ["ac3", "eac3"],
};

export const SETTINGS_SCENES = {
  "settings": scene([]),
  "settings-picture": scene(["Picture"], { keys: "down", flags: { mode: "1920x1080@50" } }),
  "settings-modes": scene(["Picture", "Picture mode"]),
  "settings-mode-trial": scene(["Picture", "Picture mode", "1280 × 720, 50 Hz"], {
    awaited: "New picture mode",
  }),
  "settings-sound": scene(["Sound"], { keys: "down down", values: CHOSEN }),
  "settings-languages": scene(["Sound", "First language"]),
  "settings-subtitles": scene(["Subtitles"], { values: CHOSEN }),
  "settings-override": scene(["Subtitles", "Show subtitles"], { keys: "down", values: CHOSEN }),
  "settings-screen": scene(["Screen and remote"], { keys: "up" }),
  "settings-margins": scene(["Recording margins"]),
  "settings-reception": scene(["Aerial and dish"], { keys: "down" }),
  "settings-dish": scene(["Aerial and dish", "19.2° east"]),
  "settings-undo": scene(["Undo a choice"], { values: CHOSEN }),
  "settings-larger": scene(["Subtitles"], { values: { ...CHOSEN, text_size: "larger" } }),
  "banner-larger": (bench) => {
    bench.television.configuration.text_size = "larger";
    bench.tune(2);
    bench.osd.notify("Northern One");
  },
};
