import { kindOfDevice } from "../../appliance/ui/input/device_kind.ts";
import { codesOf, keyMeanings } from "../../appliance/ui/input/key_meanings.ts";
import { KeyRepeat } from "../../appliance/ui/input/key_repeat.ts";
import { KeySource } from "../../appliance/ui/input/key_source.ts";
import { parseSettings } from "../../appliance/settings/parse_settings.ts";
import { FolderWatch } from "../../ffi/folder_watch.ts";
import { CHARACTER_KEYS } from "../../pipeline/types/character_keys.ts";
import { scratchFolder } from "../support/programs.ts";
import { assert, test } from "../support/test.ts";

const keysOf = (lines) => parseSettings(`[keys]\n${lines}`, "yagi.toml").keys;

test("[keys] takes evtest's names in any case, and codes", () => {
  assert.deepEqual(keysOf('KEY_OK = "a"\nepg = "b"\nBtn_South = "c"\n1 = "d"\n0x18e = "e"\n113 = "f"'), {
    352: "a",
    365: "b",
    304: "c",
    2: "d",
    398: "e",
    113: "f",
  });
});

test("a bad key is named with its line", () => {
  assert.throws(() => keysOf('ok = "up"\nvolumup = "up"'), /yagi.toml:3: .*"volumup".*"KEY_VOLUMEUP"\?/);
  assert.throws(() => keysOf('9999 = "up"'), /yagi.toml:2: .*up to 767/);
  assert.throws(() => keysOf('ok = "up"\n352 = "down"'), /already has/);
  assert.throws(() => keysOf("ok = 1"), /yagi.toml:2: .*quotes/);
});

test("every default key is one of Linux's, and a keyboard has all of the terminal's", () => {
  const meanings = keyMeanings("usb", {});
  assert.ok([...meanings.keys()].every(Number.isInteger));
  const names = new Set([...meanings].filter(([code]) => code <= 57).map(([, { key }]) => key));
  assert.deepEqual(Object.values(CHARACTER_KEYS).filter((key) => !names.has(key)), []);
});

test("only devices with keys for Yagi are taken, and not the machine's own buttons", () => {
  const kind = (bus, names, chosen = "") =>
    kindOfDevice({ bus, keys: new Set(codesOf(names)) }, keysOf(chosen));
  assert.equal(kind("usb", "BRIGHTNESSUP"), null);
  assert.equal(kind("usb", "BRIGHTNESSUP", 'brightnessup = "up"'), "remote");
  assert.equal(kind("other", "POWER VOLUMEUP", 'power = "stop"'), null);
  assert.equal(kind("other", "POWER PROG1", 'prog1 = "ok"'), "remote");
  assert.equal(kind("other", "POWER UP OK"), "remote");
  assert.equal(kind("usb", "POWER", 'power = "none"'), "remote");
  assert.equal(kind("other", "POWER LEFTCTRL C"), "keyboard");
});

test("arrows, volume and channel repeat at their own pace, and nothing else does", () => {
  const repeatsWithin = (key, ms) => {
    const repeat = new KeyRepeat();
    repeat.press(1, key, 0);
    return Array(ms).keys().filter((nowMs) => repeat.take(nowMs)).toArray().length;
  };
  const counts = ["left", "volumeup", "channelup", "ok", "5"].map((key) => repeatsWithin(key, 2000));
  assert.deepEqual(counts, [18, 11, 5, 0, 0]);
  assert.equal(repeatsWithin("up", 400), 0);
  assert.equal(repeatsWithin("up", 100_000), repeatsWithin("up", 61_000));
});

test("the pace holds when the kernel's repeats, every 125 ms, are the only chances", () => {
  const repeat = new KeyRepeat();
  repeat.press(1, "volumeup", 0);
  assert.equal(
    Array.from({ length: 24 }, (_, index) => repeat.take(500 + 125 * index)).filter(Boolean).length,
    20,
  );
});

test("a keyboard belongs to another console while that is in front", async () => {
  const keys = [];
  let [inFront, grabbed, waiting] = [true, false, []];
  const device = { readKeys: () => waiting, heldKeys: () => new Set(), grab: (on) => (grabbed = on, true) };
  const source = new KeySource(device, {
    meanings: keyMeanings("usb", {}),
    isKeyboard: true,
    isInFront: () => inFront,
    listener: { onKey: (key) => keys.push(key) },
  });
  const type = async (name) => {
    waiting = ["press", "release"].map((action) => ({ code: codesOf(name)[0], action }));
    await source.serve();
    return grabbed;
  };
  await source.take();
  assert.equal(await type("1"), true);
  inFront = false;
  assert.deepEqual([await type("2"), await type("3")], [false, false]);
  inFront = true;
  assert.deepEqual([await type("4"), await type("5")], [true, true]);
  assert.deepEqual(keys, ["1", "5"]);
});

test("a folder is watched before it exists, and again after it has been removed", async () => {
  using scratch = scratchFolder();
  const folder = `${scratch.path}/a/b`;
  using watch = new FolderWatch(folder);
  const after = async (change) => (change(), await watch.wait([], 10_000), watch.changes());
  assert.deepEqual(await after(() => Deno.mkdirSync(`${scratch.path}/other`)), []);
  for (let round = 0; round < 2; round++) {
    assert.deepEqual(await after(() => Deno.mkdirSync(folder, { recursive: true })), [""]);
    assert.deepEqual(await after(() => Deno.writeTextFileSync(`${folder}/file`, "text")), ["file"]);
    await after(() => Deno.removeSync(folder, { recursive: true }));
  }
});
