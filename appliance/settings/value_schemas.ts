// The kinds of value that a setting can have, as valibot schemas, and the wording of their issues.
import * as v from "valibot";
import { suggest } from "../base/suggest.ts";

/** Checks a value from the TOML parser. Each issue's message is the remedy, which `describeIssue` completes. */
export type Schema<T> = v.GenericSchema<unknown, T>;

/** Every key may be left out. */
export type TableOf<Fields extends Record<string, Schema<unknown>>> = {
  [Key in keyof Fields]?: v.InferOutput<Fields[Key]>;
};

const MAX_QUOTED_CHARACTERS = 60;

/** What UTF-8 becomes on a line that was read as Latin-1 because part of it is Latin-1. */
const MISREAD_UTF8 = /[ÂÃ][\xa0-\xbf]/;

function isTable(value: unknown): value is Record<string, unknown> {
  return typeof value === "object" && value !== null && !Array.isArray(value) && !(value instanceof Date);
}

/** Unlike `String`, it does not throw for a table, nor turn a list into its only item. */
function asText(value: unknown): string {
  if (value instanceof Date) return value.toISOString();
  if (Array.isArray(value)) return "a list";
  return isTable(value) ? "a table" : String(value);
}

function quoted(value: unknown): string {
  if (typeof value !== "string") return asText(value);
  const isLong = value.length > MAX_QUOTED_CHARACTERS;
  return JSON.stringify(isLong ? `${value.slice(0, MAX_QUOTED_CHARACTERS)}…` : value);
}

function didYouMean(wanted: string, candidates: readonly string[]): string {
  const near = suggest(wanted, candidates);
  return near ? `did you mean "${near}"?` : `choose from ${candidates.join(", ")}`;
}

export const flag: Schema<boolean> = v.boolean("write true or false, without quotes");

export const text: Schema<string> = v.pipe(
  v.string("write text in quotes"),
  v.nonEmpty("write something between the quotes, or remove the line"),
  v.check(
    (value) => !MISREAD_UTF8.test(value),
    "it mixes two encodings: type it again, and save the file as UTF-8",
  ),
);

/** The remedy, with a hint for a number that was written as text. */
function numberRemedy(remedy: string): (issue: v.BaseIssue<unknown>) => string {
  return ({ input }) => typeof input === "string" ? `${remedy}, without quotes` : remedy;
}

export function numberFrom(min: number, max: number): Schema<number> {
  const remedy = numberRemedy(`write a number from ${min} to ${max}`);
  return v.pipe(v.number(remedy), v.minValue(min, remedy), v.maxValue(max, remedy));
}

export function wholeFrom(min: number, max: number): Schema<number> {
  const remedy = numberRemedy(`write a whole number from ${min} to ${max}`);
  return v.pipe(v.custom<unknown>(Number.isInteger, remedy), numberFrom(min, max));
}

/** In any letter case. */
export function oneOf<const Choice extends string>(choices: readonly Choice[]): Schema<Choice> {
  return v.pipe(
    v.unknown(),
    v.transform(asText),
    v.transform((word) => choices.find((choice) => choice.toLowerCase() === word.toLowerCase()) ?? word),
    v.picklist(choices, ({ input }) => didYouMean(String(input), choices)),
  );
}

/** The result of `parse`, which returns null for a value that it cannot read. */
export function parsed<Input, Output>(
  input: Schema<Input>,
  parse: (value: Input) => Output | null,
  remedy: string,
): Schema<Output> {
  return v.pipe(input, v.transform(parse), v.custom<Output>((result) => result !== null, remedy));
}

/** A single value counts as a list of one. */
export function listOf<T>(item: Schema<T>): Schema<T[]> {
  const list = v.array(item);
  const single = v.pipe(item, v.transform((value) => [value]));
  return v.lazy((input) => Array.isArray(input) ? list : single);
}

/**
 * A table in which `schemaOf` checks each key's value. The keys are taken from the input, so that the mistake
 * reported is the first in the file; `v.strictObject` would go by the schema's order.
 */
export function tableWith<T>(schemaOf: (key: string) => Schema<T>): Schema<Record<string, T>> {
  return v.lazy((input) => {
    if (!isTable(input)) return v.custom<Record<string, T>>(isTable, "write it as a [section]");
    return v.object(Object.fromEntries(Object.keys(input).map((key) => [key, schemaOf(key)])));
  });
}

export function table<Fields extends Record<string, Schema<unknown>>>(
  fields: Fields,
): Schema<TableOf<Fields>> {
  const unknownKey = (key: string): Schema<never> => v.never(() => didYouMean(key, Object.keys(fields)));
  return tableWith((key) => Object.hasOwn(fields, key) ? fields[key] : unknownKey(key)) as Schema<
    TableOf<Fields>
  >;
}

/** A mistake that shows only in a table as a whole. `key` is the one to point at, and `message` a full sentence. */
export interface TableMistake {
  key: string;
  message: string;
}

/** Adds a check across the keys of a table. */
export function checkedTogether<Table extends Record<string, unknown>>(
  schema: Schema<Table>,
  findMistake: (table: Table) => TableMistake | undefined,
): Schema<Table> {
  return v.pipe(
    schema,
    v.rawCheck(({ dataset, addIssue }) => {
      if (!dataset.typed) return;
      const input = dataset.value;
      const mistake = findMistake(input);
      if (!mistake) return;
      const { key, message } = mistake;
      addIssue({ message, path: [{ type: "object", origin: "value", input, key, value: input[key] }] });
    }),
  );
}

export function cannotBe(key: string, value: unknown, remedy: string): string {
  return `${key} cannot be ${quoted(value)}: ${remedy}`;
}

/** The sentence for the user: the setting, its value as written, and the remedy. */
export function describeIssue({ type, message, path }: v.BaseIssue<unknown>): string {
  // From `checkedTogether`.
  if (type === "raw_check") return message;
  const sections = (path ?? []).map(({ key }) => key).filter((key) => typeof key === "string");
  const key = sections.pop() ?? "the file";
  // From `table`, for an unknown key.
  if (type === "never") {
    const where = sections.length ? ` in [${sections.join(".")}]` : "";
    return `there is no setting ${quoted(key)}${where}: ${message}`;
  }
  return cannotBe(key, path?.at(-1)?.value, message);
}
