// The kinds of value that a setting can have. Each checks what the TOML parser gives and returns it typed.
import { suggest } from "../base/suggest.ts";

/** The keys, and the positions in arrays of tables, that lead to a value. */
export type KeyPath = (string | number)[];

export class BadSetting extends Error {
  constructor(readonly path: KeyPath, message: string) {
    super(message);
  }
}

export type Field<T> = (value: unknown, path: KeyPath) => T;

const MAX_QUOTED_CHARACTERS = 60;

/** Makes `String(value)` safe for every field: a table would throw, and a list would pass for its only item. */
function nameable(value: unknown): unknown {
  if (typeof value !== "object" || !value) return value;
  const name = value instanceof Date ? value.toISOString() : Array.isArray(value) ? "a list" : "a table";
  return Object.defineProperty(value, Symbol.toPrimitive, { value: () => name, configurable: true });
}

function shown(value: unknown): string {
  if (typeof value !== "string") return String(value);
  return JSON.stringify(
    value.length > MAX_QUOTED_CHARACTERS ? `${value.slice(0, MAX_QUOTED_CHARACTERS)}…` : value,
  );
}

function didYouMean(wanted: unknown, candidates: readonly string[]): string {
  const near = suggest(String(wanted), candidates);
  return near ? `did you mean "${near}"?` : `choose from ${candidates.join(", ")}`;
}

export function refuse(value: unknown, path: KeyPath, remedy: string): never {
  throw new BadSetting(
    path,
    `${path.findLast((key) => typeof key === "string")} cannot be ${shown(value)}: ${remedy}`,
  );
}

export const flag: Field<boolean> = (value, path) =>
  typeof value === "boolean" ? value : refuse(value, path, "write true or false, without quotes");

/** What UTF-8 becomes on a line that has been read as Latin-1, because some of it is that. */
const MISREAD = /[ÂÃ][\xa0-\xbf]/;

export const text: Field<string> = (value, path) => {
  if (typeof value !== "string") refuse(value, path, "write text in quotes");
  if (!value) refuse(value, path, "write something between the quotes, or remove the line");
  if (MISREAD.test(value)) {
    refuse(value, path, "it mixes two encodings: type it again, and save the file as UTF-8");
  }
  return value;
};

const unquoted = (value: unknown): string => typeof value === "string" ? ", without quotes" : "";

export function numberFrom(least: number, most: number): Field<number> {
  return (value, path) =>
    typeof value === "number" && value >= least && value <= most
      ? value
      : refuse(value, path, `write a number from ${least} to ${most}${unquoted(value)}`);
}

export function wholeFrom(least: number, most: number): Field<number> {
  return (value, path) =>
    Number.isInteger(value)
      ? numberFrom(least, most)(value, path)
      : refuse(value, path, `write a whole number from ${least} to ${most}${unquoted(value)}`);
}

/** In any letter case. */
export function oneOf<const Choice extends string>(choices: readonly Choice[]): Field<Choice> {
  return (value, path) =>
    choices.find((choice) => choice.toLowerCase() === String(value).toLowerCase()) ??
      refuse(value, path, didYouMean(value, choices));
}

export function listOf<T>(item: Field<T>): Field<T[]> {
  return (value, path) =>
    Array.isArray(value)
      ? value.map((each, index) => item(nameable(each), [...path, index]))
      : [item(value, path)];
}

export type TableOf<Fields extends Record<string, Field<unknown>>> = {
  [Key in keyof Fields]?: ReturnType<Fields[Key]>;
};

/** Every key may be left out. */
export function table<Fields extends Record<string, Field<unknown>>>(fields: Fields): Field<TableOf<Fields>> {
  return (value, path) => {
    if (typeof value !== "object" || !value || Array.isArray(value) || value instanceof Date) {
      refuse(value, path, "write it as a [section]");
    }
    return Object.fromEntries(
      Object.entries(value).map(([key, inner]) => {
        if (Object.hasOwn(fields, key)) return [key, fields[key](nameable(inner), [...path, key])];
        const where = path.length ? ` in [${path.filter((part) => typeof part === "string").join(".")}]` : "";
        throw new BadSetting(
          [...path, key],
          `there is no setting ${shown(key)}${where}: ${didYouMean(key, Object.keys(fields))}`,
        );
      }),
    ) as TableOf<Fields>;
  };
}
