// What each of Linux's keys stands for.
import { type InputAbilities, KEY_CODES } from "../../../ffi/evdev.ts";
import { keysIn } from "./keyboard.ts";

export type Meaning = { key: string } | { command: string };

const DIGITS = [..."0123456789"];

/** By our name, Linux's names without KEY_. */
const REMOTE_KEYS: Record<string, string> = {
  ...Object.fromEntries(DIGITS.map((digit) => [digit, `${digit} KP${digit} NUMERIC_${digit}`])),
  up: "UP",
  down: "DOWN",
  left: "LEFT",
  right: "RIGHT",
  ok: "OK SELECT ENTER KPENTER",
  back: "BACK EXIT ESC CANCEL CLEAR",
  menu: "MENU ROOT_MENU CONTEXT_MENU MEDIA_TOP_MENU SETUP CONFIG OPTION HOME HOMEPAGE MEDIA COMPOSE",
  guide: "EPG PROGRAM",
  info: "INFO PROPS",
  list: "LIST CHANNEL FAVORITES",
  recordings: "PVR ARCHIVE VIDEO",
  subtitles: "SUBTITLE",
  text: "TEXT",
  audio: "AUDIO LANGUAGE SOUND",
  channelup: "CHANNELUP",
  channeldown: "CHANNELDOWN",
  last: "LAST",
  play: "PLAY PLAYCD",
  pause: "PAUSE PAUSECD PLAYPAUSE",
  stop: "STOP STOPCD",
  forward: "FASTFORWARD FORWARD",
  backward: "REWIND FASTREVERSE",
  live: "TV TUNER",
  record: "RECORD",
  mark: "BOOKMARKS",
  next: "NEXT NEXTSONG",
  previous: "PREVIOUS PREVIOUSSONG",
  volumeup: "VOLUMEUP",
  volumedown: "VOLUMEDOWN",
  mute: "MUTE",
  red: "RED F1",
  green: "GREEN F2",
  yellow: "YELLOW F3",
  blue: "BLUE F4",
  fit: "ASPECT_RATIO FULL_SCREEN",
  sleep: "SLEEP",
  power: "POWER POWER2",
};

/** The kernel gives these names to CEC's Previous Channel, its two keys that skip, and its Sub Picture. */
const CEC_KEYS: Record<string, string> = {
  last: "PREVIOUS",
  next: "FORWARD",
  previous: "BACK",
  subtitles: "TV2",
};

/** What a terminal gets for each key of a US keyboard. */
const TYPED: Record<string, string> = {
  ...Object.fromEntries([..."abcdefghijklmnopqrstuvwxyz"].map((letter) => [letter.toUpperCase(), letter])),
  SPACE: " ",
  TAB: "\t",
  BACKSPACE: "\x7f",
  MINUS: "-",
  KPMINUS: "-",
  EQUAL: "=",
  KPPLUS: "+",
  LEFTBRACE: "[",
  RIGHTBRACE: "]",
  PAGEUP: "\x1b[5~",
  PAGEDOWN: "\x1b[6~",
};

/** What the other keys of a US keyboard type, without Shift and with it. */
const CHARACTERS: Record<string, string> = {
  ...Object.fromEntries(
    DIGITS.flatMap((digit, index) => [[digit, digit + ")!@#$%^&*("[index]], [`KP${digit}`, digit]]),
  ),
  SPACE: " ",
  BACKSPACE: "\b",
  MINUS: "-_",
  EQUAL: "=+",
  LEFTBRACE: "[{",
  RIGHTBRACE: "]}",
  SEMICOLON: ";:",
  APOSTROPHE: `'"`,
  GRAVE: "`~",
  BACKSLASH: "\\|",
  COMMA: ",<",
  DOT: ".>",
  SLASH: "/?",
  KPDOT: ".",
  KPSLASH: "/",
  KPMINUS: "-",
  KPPLUS: "+",
};

/** What a key types into a line of text. */
export function characterOf(code: number, isShifted: boolean): string | undefined {
  const isIt = (name: string): boolean => codesOf(name)[0] === code;
  const letter = [..."ABCDEFGHIJKLMNOPQRSTUVWXYZ"].find(isIt);
  if (letter) return isShifted ? letter : letter.toLowerCase();
  return CHARACTERS[Object.keys(CHARACTERS).find(isIt) ?? ""]?.at(isShifted ? -1 : 0);
}

export function codesOf(names: string): number[] {
  return names.split(" ").map((name) => KEY_CODES[`KEY_${name}`]);
}

/** By Linux's code. `chosen` is the `[keys]` setting, and `present` the keys that the device has. */
export function keyMeanings(
  bus: InputAbilities["bus"],
  chosen: Record<number, string>,
  present: ReadonlySet<number> = new Set(),
): Map<number, Meaning> {
  const meanings = new Map<number, Meaning>();
  for (const [name, typed] of Object.entries(TYPED)) {
    for (const key of keysIn(typed)) meanings.set(codesOf(name)[0], { key });
  }
  for (const [key, names] of [REMOTE_KEYS, bus === "cec" ? CEC_KEYS : {}].flatMap(Object.entries)) {
    for (const code of codesOf(names)) meanings.set(code, { key });
  }
  // Some of the kernel's keymaps, such as rc6_mce, give this name to the power button, and CEC's to Power Off.
  if (bus === "cec" || !present.has(KEY_CODES.KEY_POWER)) meanings.set(KEY_CODES.KEY_SLEEP, { key: "power" });
  for (const [code, text] of Object.entries(chosen)) {
    const key = text.toLowerCase();
    if (key === "none") meanings.delete(Number(code));
    else meanings.set(Number(code), Object.hasOwn(REMOTE_KEYS, key) ? { key } : { command: text });
  }
  return meanings;
}
