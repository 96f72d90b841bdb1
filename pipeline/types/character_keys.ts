// The remote control's keys on a keyboard, alike in the terminal and the window.

export const CHARACTER_KEYS: Record<string, string> = {
  " ": "pause",
  "p": "play",
  "s": "stop",
  "f": "forward",
  "b": "backward",
  "l": "live",
  "+": "volumeup",
  "=": "volumeup",
  "-": "volumedown",
  "m": "mute",
  "a": "audio",
  "r": "record",
  "k": "mark",
  "]": "next",
  "[": "previous",
  "q": "power",
  "e": "guide",
  "i": "info",
  "o": "menu",
  "c": "list",
  "t": "subtitles",
  "x": "text",
};

/** A digit is its own key. */
export function keyOfCharacter(character: string): string | undefined {
  return /^\d$/.test(character) ? character : CHARACTER_KEYS[character.toLowerCase()];
}
