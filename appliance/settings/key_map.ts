// The `[keys]` section, which gives meanings to the keys of a remote control or keyboard.
import * as v from "valibot";
import { HIGHEST_KEY_CODE, KEY_CODES } from "../../ffi/evdev.ts";
import { suggest } from "../base/suggest.ts";
import { modeIn } from "../base/values.ts";
import { checkedTogether, type Schema, type TableMistake, tableWith, text } from "./value_schemas.ts";

const MAX_NAME_CHARACTERS = 40;
const NUMERIC_CODE = /^(\d+|0X[\dA-F]+)$/;

const normalised = (name: string): string => name.toUpperCase().slice(0, MAX_NAME_CHARACTERS);

/** The evdev code, or 0 (KEY_RESERVED) for an unknown name. A single digit names that digit's key, not a code. */
function codeOf(name: string): number {
  const upper = normalised(name);
  return KEY_CODES[`KEY_${upper}`] ?? KEY_CODES[upper] ?? (NUMERIC_CODE.test(upper) ? Number(upper) : 0);
}

function unknownKeyMessage(name: string): string {
  const prefixed = normalised(name).replace(/^(?!KEY_|BTN_)/, "KEY_");
  const near = codeOf(name) === 0 && suggest(prefixed, Object.keys(KEY_CODES));
  const remedy = near
    ? `did you mean "${near}"?`
    : `write a name that evtest prints, or a code up to ${HIGHEST_KEY_CODE}`;
  return `there is no key ${JSON.stringify(name.slice(0, MAX_NAME_CHARACTERS))} in [keys]: ${remedy}`;
}

function findMistake(meanings: Record<string, string>): TableMistake | undefined {
  const seen = new Set<number>();
  for (const key of Object.keys(meanings)) {
    const code = codeOf(key);
    // The setting `mode` is also the name of a key.
    if (key === "mode" && modeIn(meanings[key])) return { key, message: "move mode above [keys]" };
    if (code < 1 || code > HIGHEST_KEY_CODE) return { key, message: unknownKeyMessage(key) };
    if (seen.has(code)) {
      return { key, message: `"${key}" is a key that [keys] already has: remove one of the lines` };
    }
    seen.add(code);
  }
}

function byCode(meanings: Record<string, string>): Record<number, string> {
  return Object.fromEntries(
    Object.entries(meanings).map(([name, meaning]) => [codeOf(name), meaning.trim()]),
  );
}

/** Maps an evdev code to one of Yagi's key names, to "none" or to a command. */
export const keyMap: Schema<Record<number, string>> = v.pipe(
  checkedTogether(tableWith(() => text), findMistake),
  v.transform(byCode),
);
