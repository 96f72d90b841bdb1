import { parse, TomlError } from "smol-toml";
import { YagiError } from "../../pipeline/errors.ts";
import { BadSetting, type KeyPath } from "./fields.ts";
import { readSettings, type Settings } from "./schema.ts";

/** The parser keeps no positions, so find the first line with which the file has the key. */
function lineOf(path: KeyPath, lines: string[]): number {
  const defines = (count: number): boolean => {
    // A cut inside a value of several lines does not parse; its end then counts.
    for (let end = count; end <= lines.length; end++) {
      try {
        const root: unknown = parse(lines.slice(0, end).join("\n"));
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
  return least;
}

/** @throws {YagiError} naming the file, the line and the likely remedy. */
export function parseSettings(text: string, fileName: string): Settings {
  const lines = text.split(/\r\n|\r|\n/);
  try {
    return readSettings(parse(lines.join("\n")));
  } catch (error) {
    if (error instanceof BadSetting) {
      throw new YagiError("bad-settings", `${fileName}:${lineOf(error.path, lines)}: ${error.message}`);
    }
    if (!(error instanceof TomlError)) throw error;
    const cause = error.message.split("\n")[0].replace(/^Invalid TOML document: /, "");
    throw new YagiError(
      "bad-settings",
      `${fileName}:${error.line}: ${cause}: write key = "text", key = 1 or key = true`,
    );
  }
}
