import { parse, TomlError } from "smol-toml";
import { YagiError } from "../../pipeline/base/errors.ts";
import { BadSetting, type KeyPath } from "./fields.ts";
import { readSettings, type Settings } from "./schema.ts";

/** The search for a line parses the file again and again, and gives up after this much. */
const MAX_SEARCHED_CHARACTERS = 2 ** 22;

/** What comes along when settings are copied from a page, and is hard to see or to suspect. */
const COPYING_MISHAPS: [RegExp, string][] = [
  [/^\s*```/, "remove this line, which is a code fence"],
  [/^[^"'#]*[“”„‘’]/, 'change the curly quotes on this line to straight ones, as in "text"'],
  [/[\xa0\u2000-\u200d\u202f\u3000\ufeff]/, "this line has a no-break or invisible space: type it again"],
];

/** The parser keeps no positions, so find the first line with which the file has the key. */
function lineOf(path: KeyPath, lines: string[]): number | null {
  let charactersLeft = MAX_SEARCHED_CHARACTERS;
  const defines = (count: number): boolean => {
    // A cut inside a value of several lines does not parse; its end then counts.
    for (let end = count; end <= lines.length && charactersLeft > 0; end++) {
      const beginning = lines.slice(0, end).join("\n");
      charactersLeft -= beginning.length;
      try {
        const root: unknown = parse(beginning);
        return path.reduce((value, key) => (value as Record<string, unknown> | undefined)?.[key], root) !==
          undefined;
      } catch {
        continue;
      }
    }
    return true;
  };
  let [least, most] = [1, lines.length];
  while (least < most) {
    const middle = least + most >> 1;
    if (defines(middle)) most = middle;
    else least = middle + 1;
  }
  return charactersLeft > 0 ? least : null;
}

/** @throws {YagiError} naming the file, the line and the likely remedy. */
export function parseSettings(text: string, fileName: string): Settings {
  const lines = text.split(/\r\n|\r|\n/);
  try {
    return readSettings(parse(lines.join("\n")));
  } catch (error) {
    if (error instanceof BadSetting) {
      const line = lineOf(error.path, lines);
      throw new YagiError("bad-settings", `${fileName}${line ? `:${line}` : ""}: ${error.message}`);
    }
    if (!(error instanceof TomlError)) throw error;
    const cause = error.message.split("\n")[0].replace(/^Invalid TOML document: /, "");
    const remedy = COPYING_MISHAPS.find(([pattern]) => pattern.test(lines[error.line - 1] ?? ""))?.[1] ??
      'write key = "text", key = 1 or key = true';
    throw new YagiError("bad-settings", `${fileName}:${error.line}: ${cause}: ${remedy}`);
  }
}
