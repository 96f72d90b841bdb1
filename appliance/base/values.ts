// Reads the values of options.
import type { DisplayMode } from "../../pipeline/types/player_options.ts";
import { LISTEN_REMEDY, type ListenAddress, listenAddressIn } from "./listen_address.ts";
import { UsageError } from "./usage_error.ts";

const NUMBER = String.raw`(\d+(?:\.\d+)?)`;
const DURATION = new RegExp(`^(?:${NUMBER}h)?(?:${NUMBER}m)?(?:${NUMBER}s?)?$`, "i");

/** `90`, `90s`, `1.5h` or `1h30m`. */
export function parseSeconds(text: string): number {
  const [, hours = 0, minutes = 0, seconds = 0] = DURATION.exec(text) ?? [];
  const total = Number(hours) * 3600 + Number(minutes) * 60 + Number(seconds);
  // "1h30" could mean minutes as well as seconds.
  if (total > 0 && !/h[\d.]+$/i.test(text)) return total;
  throw new UsageError(`--duration cannot be "${text}": write 90, 90s or 1h30m`);
}

export function parseWholeNumber(option: string, text: string): number {
  if (/^\d{1,9}$/.test(text)) return Number(text);
  throw new UsageError(`${option} cannot be "${text}": write a whole number`);
}

export function parseChoice<const Choice extends string>(
  option: string,
  text: string,
  choices: readonly Choice[],
): Choice {
  const choice = choices.find((each) => each === text.toLowerCase());
  if (choice) return choice;
  throw new UsageError(`${option} cannot be "${text}": choose from ${choices.join(", ")}`);
}

export const MODE_REMEDY = "write 1920x1080, 1920x1080@50 or 1920x1080i@59.94";

export function modeIn(text: string): DisplayMode | null {
  const [, width, height, scan, hertz] = /^(\d{3,5})[x×](\d{3,5})([ip]?)(?:@?(\d+(?:\.\d+)?)(?:hz)?)?$/.exec(
    text.toLowerCase().replaceAll(" ", ""),
  ) ?? [];
  if (!width) return null;
  const size = { width: Number(width), height: Number(height) };
  return { ...size, ...scan && { interlaced: scan === "i" }, ...hertz && { refreshHz: Number(hertz) } };
}

export function parseMode(text: string): DisplayMode {
  const mode = modeIn(text);
  if (mode) return mode;
  throw new UsageError(`--mode cannot be "${text}": ${MODE_REMEDY}`);
}

export function parseListenAddress(text: string): ListenAddress {
  const address = listenAddressIn(text);
  if (address) return address;
  throw new UsageError(`--listen cannot be "${text}": ${LISTEN_REMEDY}`);
}

/** An id, in decimal or hexadecimal, or else a name. */
export function parseService(text: string): number | string {
  return /^(\d+|0x[\da-f]+)$/i.test(text) ? Number(text) : text;
}
