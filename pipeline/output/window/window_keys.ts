import type { WindowEvent } from "../../../ffi/sdl/window.ts";
import { keyOfCharacter } from "../../types/character_keys.ts";

/** Keys that type nothing, by SDL's names. The others are taken as text, so that any layout works. */
export const NAMED_KEYS: Record<string, string> = {
  "Up": "up",
  "Down": "down",
  "Left": "left",
  "Right": "right",
  "PageUp": "yellow",
  "PageDown": "green",
  "Return": "ok",
  "Keypad Enter": "ok",
  "Escape": "back",
  "Backspace": "back",
  "AC Back": "back",
  "Tab": "menu",
  "Pause": "pause",
  // Keyboards have one key for both, and "pause" toggles.
  "AudioPlay": "pause",
  "AudioStop": "stop",
  "AudioNext": "next",
  "AudioPrev": "previous",
  "AudioFastForward": "forward",
  "AudioRewind": "backward",
  "AudioMute": "mute",
  "Mute": "mute",
  "VolumeUp": "volumeup",
  "VolumeDown": "volumedown",
};

/** The remote control's keys that an event stands for. */
export function keysOf(event: WindowEvent): string[] {
  if (event.type === "close") return ["power"];
  if (event.type === "text") return [...event.text].flatMap((character) => keyOfCharacter(character) ?? []);
  return event.type === "key" && !event.chord && event.name in NAMED_KEYS ? [NAMED_KEYS[event.name]] : [];
}

/** What an event types into a line of text. A backspace deletes. */
export function textOf(event: WindowEvent): string | undefined {
  return event.type === "text"
    ? event.text
    : event.type === "key" && event.name === "Backspace"
    ? "\b"
    : undefined;
}

export function togglesFullScreen(event: WindowEvent): boolean {
  return event.type === "doubleClick" || event.type === "key" && event.name === "F11" && !event.repeat;
}
