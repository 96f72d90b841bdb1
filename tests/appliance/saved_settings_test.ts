// Which value wins, and what the Settings pages save. Each bench is one run of Yagi on the same folder.
import { isAllowedOverHttp } from "../../appliance/commands/http_access.ts";
import { SCREEN_KEYS } from "../../appliance/settings/choices.ts";
import { Osd } from "../../appliance/ui/osd/osd.ts";
import { subtitleLayer } from "../../appliance/ui/osd/subtitle_layer.ts";
import { DeviceChoice } from "../../pipeline/output/sound/device_choice.ts";
import { listSoundDevices } from "../../pipeline/output/sound/list_devices.ts";
import { guide, paint } from "../osd/osd_bench.ts";
import { settingsBench, SOUND_DEVICES } from "../osd/settings_scenes.ts";
import { scratchFolder } from "../support/programs.ts";
import { eventually } from "../support/running.ts";
import { assert, test } from "../support/test.ts";

const writeFile = ({ path }, text) => Deno.writeTextFileSync(`${path}/yagi.toml`, text);
function home(text = "") {
  const folder = scratchFolder();
  writeFile(folder, text);
  return folder;
}

async function atNextStart(folder, key, flags) {
  using bench = await settingsBench(folder.path, flags);
  return [bench.configuration[key], bench.store.describe(key).source];
}

/** Every text that the top page draws. */
function textsOf({ osd }) {
  const texts = [];
  const note = (text) => (texts.push(String(text)), 0);
  const painter = { canvas: { transform() {} }, words: String, text: note, paragraph: note };
  osd.layers().at(-1).draw(new Proxy(painter, { get: (target, name) => target[name] ?? (() => 0) }));
  return texts.join("|");
}

test("each row's choice is in force at once, and after a restart", async () => {
  using folder = home();
  const rows = [
    ["Picture/Follow the frame rate/On", "follow_frame_rate", true],
    ["Sound/First language/Polish", "languages", ["pl"]],
    ["Sound/Second language/German", "languages", ["pl", "de"]],
    ["Sound/Sound output/USB Audio Device", "audio_device", SOUND_DEVICES[1].device],
    ["Sound/Speakers/5.1", "audio_channels", 6],
    ["Sound/Passthrough/Dolby Digital", "passthrough", ["ac3"]],
    ["Subtitles/Show subtitles/Hard of hearing", "subtitles", "hard-of-hearing"],
    ["Subtitles/First language/French", "subtitle_languages", ["fr"]],
    ["Subtitles/Subtitle size/Small", "subtitle_size", "small"],
    ["Screen and remote/Text size/Larger", "text_size", "larger"],
    ["Screen and remote/Screen margin/4%", "screen_margin_percent", 4],
    ["Screen and remote/HDMI-CEC/Off", "cec", false],
    ["Recording margins/Start early/5 min", "margin_before_minutes", 5],
    ["Recording margins/Stop late/0 min", "margin_after_minutes", 0],
    ["Aerial and dish/Aerial amplifier/On", "lna", true],
  ];
  using bench = await settingsBench(folder.path);
  for (const [path, key, value] of rows) {
    await bench.choose(...path.split("/"));
    await bench.press("back");
    assert.deepEqual(bench.configuration[key], value, path);
    assert.deepEqual(await atNextStart(folder, key), [value, "screen"], path);
  }
  await bench.choose("Undo a choice");
  for (let left = rows.length - 1; left > 0; left--) await bench.press("ok");
  assert.deepEqual(SCREEN_KEYS.filter((key) => bench.store.describe(key).source !== "default"), []);
  assert.deepEqual(await atNextStart(folder, "cec"), [undefined, "default"]);
});

test("a choice beats the file until that key is edited, and the file is never written", async () => {
  const text = `# Grandmother's\nsubtitles = "on" # keep\naudio_channels = 2\n`;
  using folder = home(text);
  using bench = await settingsBench(folder.path);
  await bench.choose("Subtitles");
  assert.match(textsOf(bench), /From yagi.toml/);
  await bench.press("left");
  assert.match(textsOf(bench), /Overrides yagi.toml\|The file says “On”/);
  assert.equal(Deno.readTextFileSync(`${folder.path}/yagi.toml`), text);
  await bench.choose("Show subtitles", "Use yagi.toml");
  assert.equal(bench.configuration.subtitles, "on");
  await bench.press("left");

  writeFile(folder, `audio_channels = 6\nsubtitles = 'on'\n`);
  assert.deepEqual(await atNextStart(folder, "subtitles"), ["off", "screen"], "other edits do not count");
  writeFile(folder, `subtitles = "hard-of-hearing"\n`);
  assert.deepEqual(await atNextStart(folder, "subtitles"), ["hard-of-hearing", "file"]);
  writeFile(folder, text);
  assert.deepEqual(await atNextStart(folder, "subtitles"), ["on", "file"], "the choice does not come back");

  writeFile(folder, `subtitles = "off"\n`);
  await bench.choose("Show subtitles", "Hard of hearing");
  assert.deepEqual(
    await atNextStart(folder, "subtitles"),
    ["hard-of-hearing", "screen"],
    "it is newer than the edit",
  );
});

test("a flag beats a choice, and its row says so and cannot be changed", async () => {
  using folder = home(`audio_device = "hdmi"\n`);
  using first = await settingsBench(folder.path);
  await first.choose("Sound", "Sound output", "Automatic");
  using bench = await settingsBench(folder.path, { "audio-device": "none" });
  await bench.choose("Sound", "Sound output");
  assert.equal(bench.osd.status.page, "Sound");
  assert.match(textsOf(bench), /Set by a flag/);
  assert.deepEqual(await atNextStart(folder, "audio_device"), [undefined, "screen"]);
  await bench.store.set({ audio_device: SOUND_DEVICES[0].device });
  assert.equal(bench.configuration.audio_device, "none");
});

test("a mode is saved only when it is kept, and otherwise goes back", async () => {
  using folder = home(`mode = "1920x1080@50"\n`);
  using bench = await settingsBench(folder.path);
  const { osd, configuration, timeouts } = bench;
  const tryMode = async (label = "1280 × 720, 50 Hz") => {
    await bench.choose("Picture mode", label);
    await eventually(() => osd.status.page === "New picture mode");
  };
  await bench.choose("Picture");
  const timeOut = () => {
    assert.deepEqual([...timeouts].map(({ delayMs }) => delayMs), [15_000]);
    [...timeouts][0].then();
    return eventually(() => osd.status.page === "Picture");
  };
  for (const goBack of [timeOut, () => bench.press("ok"), () => bench.press("back")]) {
    await tryMode();
    assert.equal(configuration.mode.height, 720);
    await bench.store.set({ subtitles: "on" });
    assert.equal((await atNextStart(folder, "mode"))[1], "file", "a power cut now goes back");
    await goBack();
    assert.deepEqual([configuration.mode.height, osd.status.page, timeouts.size], [1080, "Picture", 0]);
  }
  await tryMode();
  await bench.choose("Keep this mode");
  assert.deepEqual([osd.status.page, timeouts.size], ["Picture", 0]);
  assert.deepEqual(await atNextStart(folder, "mode"), [
    { width: 1280, height: 720, refreshHz: 50 },
    "screen",
  ]);
  await tryMode("Use yagi.toml");
  await timeOut();
  assert.equal(configuration.mode.height, 720, "going back to the file's mode is a trial too");
});

test("a dish is edited by keys, is saved as a whole, and keeps the keys that the page lacks", async () => {
  using folder = home(`[dish]\nsatellite = "19.2E"\nlnb = "universal"\ninput = 4\nrepeats = 1\n`);
  using bench = await settingsBench(folder.path);
  const dishes = () => JSON.parse(JSON.stringify(bench.configuration.dish));
  await bench.choose("Aerial and dish", "19.2° east", "Unicable", "I (EN 50494)", "Frequency", "1400 MHz");
  await bench.press("right");
  assert.equal(dishes()[0].unicable, undefined);
  await bench.choose(
    "Save",
    "Add a satellite",
    "Satellite",
    "13.0° east",
    "Unicable",
    "Off",
    "Rotor",
    "USALS",
  );
  await bench.press("down right");
  await bench.choose("Save");
  const both = { lnb: "UNIVERSAL", repeats: 1 };
  assert.deepEqual(dishes(), [
    {
      ...both,
      orbitalDegrees: 19.2,
      unicable: { standard: "EN50494", userBand: 1, frequencyMhz: 1401, position: 1 },
    },
    {
      ...both,
      orbitalDegrees: 13,
      committedInput: 1,
      rotor: { latitudeDegrees: 50.1, longitudeDegrees: 10 },
    },
  ]);
  assert.deepEqual(await atNextStart(folder, "dish"), [bench.configuration.dish, "screen"]);
  await bench.choose("19.2° east", "Remove this satellite");
  assert.deepEqual(dishes().map(({ orbitalDegrees }) => orbitalDegrees), [13]);
  await bench.choose("Use yagi.toml");
  assert.equal(dishes()[0].committedInput, 3);
});

test("paths, unlisted sound devices and bad values are refused, with nothing changed", async () => {
  using folder = home();
  using bench = await settingsBench(folder.path);
  for (
    const [values, message] of [
      [{ recordings: folder.path }, /only in yagi.toml/],
      [{ keys: { red: "quit" } }, /only in yagi.toml/],
      [{ state_dir: null }, /only in yagi.toml/],
      [{ audio_device: `file:${folder.path}/sound.raw` }, /must be one of auto, hdmi:CARD=PCH/],
      [{ audio_channels: 3 }, /write 2 for stereo/],
      [{ subtitle: "on" }, /did you mean "subtitles"/],
      [{ dish: [{ unicable: "EN50494" }] }, /needs user_band/],
    ]
  ) await assert.rejects(bench.store.set({ fit: "crop", ...values }), { code: "bad-settings", message });
  assert.equal(bench.configuration.fit, undefined);
  assert.deepEqual(await atNextStart(folder, "fit"), [undefined, "default"]);
  const overHttp = (server) => isAllowedOverHttp("set", { values: { server } }, {});
  assert.deepEqual([true, false, null].map(overHttp), [true, false, false]);
});

test("a damaged file of choices is set aside, and a later Yagi's is left alone", async () => {
  using folder = home();
  const path = `${folder.path}/settings.json`;
  for (const text of ['{"version":1,"cho', '{"version":1,"choices":{"fit":{"value":7}}}', "null"]) {
    Deno.writeTextFileSync(path, text);
    using bench = await settingsBench(folder.path);
    assert.match(bench.log.join(), /damaged/);
    assert.equal(Deno.readTextFileSync(`${path}.damaged`), text);
    await bench.store.set({ fit: "crop" });
    assert.deepEqual(await atNextStart(folder, "fit"), ["crop", "screen"]);
  }
  Deno.writeTextFileSync(path, '{"version":2}');
  using bench = await settingsBench(folder.path);
  await assert.rejects(bench.store.set({ fit: "crop" }), /later Yagi/);
  assert.equal(Deno.readTextFileSync(path), '{"version":2}');
});

test("sound devices are listed by their cards' ids, and a chosen one is used only while it is there", () => {
  using folder = scratchFolder();
  const root = folder.path;
  for (
    const path of [
      "proc/asound",
      "sys/class/sound/pcmC0D3p",
      "sys/class/sound/pcmC1D0p",
      "sys/class/sound/pcmC1D0c",
    ]
  ) {
    Deno.mkdirSync(`${root}/${path}`, { recursive: true });
  }
  Deno.writeTextFileSync(
    `${root}/proc/asound/cards`,
    " 0 [PCH            ]: HDA-Intel - HDA Intel PCH\n   long\n 1 [Device         ]: USB-Audio - USB Audio Device\n   long\n",
  );
  Deno.writeTextFileSync(
    `${root}/proc/asound/pcm`,
    "00-03: HDMI 0 : HDMI 0 : playback 1\n01-00: USB Audio : USB Audio : playback 1 : capture 1\n",
  );
  assert.deepEqual(listSoundDevices({ root }), SOUND_DEVICES);

  let listed = [];
  const audioDevice = SOUND_DEVICES[1].device;
  const outputs = { display: "kms", audioDevice, audioDeviceIsOptional: true };
  const choice = new DeviceChoice(
    outputs,
    { cardNumber: 0, connectorId: 1 },
    () => "television",
    () => listed,
  );
  assert.equal(choice.choose(0), "television");
  listed = SOUND_DEVICES;
  assert.equal(choice.choose(4e6, "television"), audioDevice);
  listed = [];
  assert.equal(choice.choose(5e6), "television");
});

/** The box around what is bright, which on the screen is text. */
function brightBox({ pixels, width }) {
  const box = { left: Infinity, right: 0, top: Infinity, bottom: 0 };
  for (let at = 0; at < pixels.length; at += 4) {
    if (pixels[at + 1] < 200) continue;
    const [x, y] = [at / 4 % width, Math.floor(at / 4 / width)];
    Object.assign(box, { left: Math.min(box.left, x), right: Math.max(box.right, x) });
    Object.assign(box, { top: Math.min(box.top, y), bottom: y });
  }
  return { ...box, width: box.right - box.left };
}

test("the sizes and the screen margin change what is drawn", async () => {
  using folder = home();
  using bench = await settingsBench(folder.path);
  const screen = { width: 960, height: 540 };
  let painter;
  bench.television.player.overlay.setPainter = (given) => painter = given;
  const drawn = () => {
    const pixels = new Uint8Array(screen.width * screen.height * 4);
    painter(screen).paint(pixels, { x: 0, y: 0, ...screen });
    return brightBox({ pixels, ...screen });
  };
  const isNear = (value, wanted) => assert.ok(Math.abs(value / wanted - 1) < 0.03, `${value} for ${wanted}`);
  using osd = new Osd({
    television: bench.television,
    guide,
    timers: bench.timers,
    volumeState: {},
    isRecordingThis: () => false,
  }, true);
  await osd.show("menu");
  const normal = drawn();
  await bench.store.set({ text_size: "larger" });
  isNear(drawn().width, 1.3 * normal.width);
  await bench.store.set({ text_size: null, screen_margin_percent: 10 });
  isNear(drawn().left, 96 + 0.8 * normal.left);
  await bench.store.set({ screen_margin_percent: null });

  osd.closePages();
  const lines = [[{ text: "Where is the lighthouse?", colour: 0xffffffff }]];
  const bitmap = { x: 260, y: 500, width: 200, height: 40, pixels: new Uint32Array(8000).fill(0xffffffff) };
  for (
    const cue of [{ kind: "text", place: "bottom", lines }, {
      kind: "bitmaps",
      canvas: { width: 720, height: 576 },
      bitmaps: [bitmap],
    }]
  ) {
    bench.television.announce({ type: "subtitle", cue });
    await bench.store.set({ subtitle_size: "normal" });
    const { width } = drawn();
    await bench.store.set({ subtitle_size: "larger" });
    isNear(drawn().width, 1.3 * width);
  }
  const wide = { kind: "bitmaps", canvas: { width: 220, height: 576 }, bitmaps: [{ ...bitmap, x: 10 }] };
  isNear(paint([subtitleLayer(wide, 1080, 1.3)]).area.width, 1920);
});
