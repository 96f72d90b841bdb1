import type { InputAbilities } from "../../../ffi/evdev.ts";
import { codesOf, keyMeanings } from "./key_meanings.ts";

const POWER_KEYS = codesOf("POWER POWER2 SLEEP");
const STEERING_KEYS = codesOf("UP OK 1 NUMERIC_1 CHANNELUP");
const TYPING_KEYS = codesOf("LEFTCTRL C");

/** Null for a device that is to be left alone. `chosen` is the `[keys]` setting. */
export function kindOfDevice(
  { keys, bus }: InputAbilities,
  chosen: Record<number, string>,
): "remote" | "keyboard" | null {
  const has = (code: number): boolean => keys.has(code);
  if (TYPING_KEYS.every(has)) return "keyboard";
  // A USB or Bluetooth remote often has its power key on a device of its own.
  const isOwnButton = bus === "other" && POWER_KEYS.some(has) && !STEERING_KEYS.some(has);
  const used = [...keyMeanings(bus, chosen).keys()].filter(has);
  if (isOwnButton) return used.some((code) => code in chosen && !POWER_KEYS.includes(code)) ? "remote" : null;
  // A power key that is mapped to "none" must still be kept from logind.
  return used.length || POWER_KEYS.some(has) ? "remote" : null;
}
