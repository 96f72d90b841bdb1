// The only file that imports the argument parser.
import { parseArgs, type ParseArgsOptionDescriptor } from "node:util";
import { type OptionHelp, OPTIONS, type Options } from "../base/options.ts";
import { UsageError } from "../base/usage_error.ts";

const KNOWN_OPTIONS: Record<string, OptionHelp> = OPTIONS;

/** Keeps a negative number, as in "ctl skip -60", from being read as an option. No real argument holds a NUL. */
function maskNumber(arg: string): string {
  return /^-\d/.test(arg) ? `\0${arg}` : arg;
}

function unmaskNumber(arg: string): string {
  return arg.replace(/^\0/, "");
}

function descriptorOf({ value, short, multiple = false }: OptionHelp): ParseArgsOptionDescriptor {
  const type = value ? "string" : "boolean";
  return short ? { type, short, multiple } : { type, multiple };
}

/** @throws {UsageError} */
export function parseCommandLine(args: string[]): { words: string[]; options: Options } {
  const { positionals, values, tokens } = parseArgs({
    args: args.map(maskNumber),
    options: Object.fromEntries(
      Object.entries(KNOWN_OPTIONS).map(([name, option]) => [name, descriptorOf(option)]),
    ),
    // Checked below, for messages in our own words.
    strict: false,
    tokens: true,
  });
  for (const token of tokens) {
    if (token.kind !== "option") continue;
    if (!Object.hasOwn(KNOWN_OPTIONS, token.name)) {
      throw new UsageError(`There is no option ${token.rawName}`);
    }
    const { value } = KNOWN_OPTIONS[token.name];
    const missing = !token.value || (!token.inlineValue && token.value.startsWith("--"));
    if (value && missing) throw new UsageError(`${token.rawName} needs a value: ${value}`);
    if (!value && token.value !== undefined) throw new UsageError(`${token.rawName} takes no value`);
  }
  const options: Record<string, unknown> = {};
  for (const [name, value] of Object.entries(values)) {
    options[name] = typeof value === "string" ? unmaskNumber(value) : value;
  }
  return { words: positionals.map(unmaskNumber), options };
}
