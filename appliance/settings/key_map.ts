import { HIGHEST_KEY_CODE, KEY_CODES } from "../../ffi/evdev.ts";
import { suggest } from "../base/suggest.ts";
import { BadSetting, type Field, type KeyPath, table, text } from "./fields.ts";

const MAX_NAME_CHARACTERS = 40;

/** A single digit is the key that bears it, and not a code. */
function codeOf(name: string, path: KeyPath): number {
  const upper = name.toUpperCase().slice(0, MAX_NAME_CHARACTERS);
  const code = KEY_CODES[`KEY_${upper}`] ?? KEY_CODES[upper] ??
    (/^(\d+|0X[\dA-F]+)$/.test(upper) ? Number(upper) : 0);
  if (code >= 1 && code <= HIGHEST_KEY_CODE) return code;
  const near = !code && suggest(upper.replace(/^(?!KEY_|BTN_)/, "KEY_"), Object.keys(KEY_CODES));
  const remedy = near
    ? `did you mean "${near}"?`
    : `write a name that evtest prints, or a code up to ${HIGHEST_KEY_CODE}`;
  const shown = JSON.stringify(name.slice(0, MAX_NAME_CHARACTERS));
  throw new BadSetting([...path, name], `there is no key ${shown} in [keys]: ${remedy}`);
}

/** The `[keys]` section: by Linux's code for a key, the key that it stands for, "none" or a command. */
export const keyMap: Field<Record<number, string>> = (value, path) => {
  const given = table(Object.fromEntries(Object.keys(Object(value)).map((name) => [name, text])))(
    value,
    path,
  );
  const meanings: Record<number, string> = {};
  for (const [name, meaning] of Object.entries(given)) {
    const code = codeOf(name, path);
    if (code in meanings) {
      throw new BadSetting(
        [...path, name],
        `"${name}" is a key that [keys] already has: remove one of the lines`,
      );
    }
    meanings[code] = meaning!.trim();
  }
  return meanings;
};
