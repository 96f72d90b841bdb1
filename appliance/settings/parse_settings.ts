import { parse, TomlError } from "smol-toml";
import { safeParse } from "valibot";
import { YagiError } from "../../pipeline/base/errors.ts";
import { SETTING_FIELDS, type Settings, SETTINGS_SCHEMA } from "./schema.ts";
import { describeIssue } from "./value_schemas.ts";

/** The keys, and the positions in arrays, that lead to a value. */
type KeyPath = (string | number)[];

/** The search for a line parses the file again and again, and gives up after this much. */
const MAX_SEARCHED_CHARACTERS = 2 ** 22;

const MARKER = "marker of a position";

/** Syntax errors that come from pasting from a web page, and are hard to spot. Each has its remedy. */
const PASTING_ERRORS: [RegExp, string][] = [
  [/^\s*```/, "remove this line, which is a code fence"],
  [/^[^"'#]*[“”„‘’]/, 'change the curly quotes on this line to straight ones, as in "text"'],
  [/[\xa0\u2000-\u200d\u202f\u3000\ufeff]/, "this line has a no-break or invisible space: type it again"],
];

function hasKey(document: unknown, path: KeyPath): boolean {
  let value = document;
  for (const key of path) value = (value as Record<string, unknown> | undefined)?.[key];
  return value !== undefined;
}

/** The path to the first key of that name, at any depth. */
function pathOf(wanted: string, value: unknown): KeyPath | null {
  if (typeof value !== "object" || value === null) return null;
  for (const [key, inner] of Object.entries(value)) {
    const rest = key === wanted ? [] : pathOf(wanted, inner);
    if (rest) return [Array.isArray(value) ? Number(key) : key, ...rest];
  }
  return null;
}

/** The parser keeps no positions, so bisect for the shortest start of the file that has the key. */
function lineOf(path: KeyPath, lines: string[]): number | null {
  let charactersLeft = MAX_SEARCHED_CHARACTERS;
  const defines = (count: number): boolean => {
    // A cut inside a multi-line value does not parse, so extend it to the end of that value.
    for (let end = count; end <= lines.length && charactersLeft > 0; end++) {
      const beginning = lines.slice(0, end).join("\n");
      charactersLeft -= beginning.length;
      try {
        return hasKey(parse(beginning), path);
      } catch {
        continue;
      }
    }
    return true;
  };
  let [low, high] = [1, lines.length];
  while (low < high) {
    const middle = Math.floor((low + high) / 2);
    if (defines(middle)) high = middle;
    else low = middle + 1;
  }
  return charactersLeft > 0 ? low : null;
}

/** Explains line `number` if it is sound by itself and only repeats a key or a section. */
function describeRepeat(lines: string[], number: number): string | null {
  const before = lines.slice(0, number - 1);
  const [, section, key] = /^\s*(?:\[+([^\]]+)\]|([^=#]+)=)/.exec(lines[number - 1] ?? "") ?? [];
  const name = (section ?? key)?.trim();
  if (!name) return null;
  try {
    const document = parse(before.join("\n"));
    // A key that no file has shows which table the line falls in.
    const table = section
      ? []
      : pathOf(MARKER, parse([...before, `"${MARKER}" = 0`].join("\n")))!.slice(0, -1);
    const path = [...table, ...pathOf(MARKER, parse(`${name}."${MARKER}" = 0`))!.slice(0, -1)];
    if (!hasKey(document, path)) return null;
    const first = lineOf(path, before);
    const where = first ? `on line ${first}` : "above";
    return section
      ? `[${name}] is also ${where}: join the two sections`
      : `${name} is also set ${where}: remove one of the two`;
  } catch (error) {
    if (error instanceof TomlError) return null;
    throw error;
  }
}

/** Explains a setting that has fallen into the section above it. */
function describeStray(path: KeyPath): string | null {
  const [section, key] = [path[0], path.at(-1)];
  if (path.length < 2 || typeof key !== "string" || !Object.hasOwn(SETTING_FIELDS, key)) return null;
  // In a dish, this is more likely a slip for "adapters".
  if (section === "dish" && key === "adapter") return null;
  const heading = typeof path[1] === "number" ? `[[${section}]]` : `[${section}]`;
  return `${key} comes after ${heading}, and so counts as part of it: move ${key} above ${heading}`;
}

function parseToml(lines: string[], fileName: string): unknown {
  try {
    return parse(lines.join("\n"));
  } catch (error) {
    if (!(error instanceof TomlError)) throw error;
    const repeat = describeRepeat(lines, error.line);
    if (repeat) throw new YagiError("bad-settings", `${fileName}:${error.line}: ${repeat}`);
    const cause = error.message.split("\n")[0].replace(/^Invalid TOML document: /, "");
    const remedy = PASTING_ERRORS.find(([pattern]) => pattern.test(lines[error.line - 1] ?? ""))?.[1] ??
      'write key = "text", key = 1 or key = true';
    throw new YagiError("bad-settings", `${fileName}:${error.line}: ${cause}: ${remedy}`);
  }
}

/** @throws {YagiError} naming the file, the line and the likely remedy. */
export function parseSettings(text: string, fileName: string): Settings {
  return parseSettingsFile(text, fileName).settings;
}

/** As `parseSettings`, with the values as they were written too. */
export function parseSettingsFile(text: string, fileName: string): { settings: Settings; written: object } {
  const lines = text.split(/\r\n|\r|\n/);
  const written = parseToml(lines, fileName) as object;
  const result = safeParse(SETTINGS_SCHEMA, written, { abortEarly: true });
  if (result.success) return { settings: result.output, written };
  const [issue] = result.issues;
  const path = (issue.path ?? []).map(({ key }) => key) as KeyPath;
  const line = lineOf(path, lines);
  const cause = describeStray(path) ?? describeIssue(issue);
  throw new YagiError("bad-settings", `${fileName}${line ? `:${line}` : ""}: ${cause}`);
}
