import { COMMANDS } from "./commands.ts";
import { type OptionHelp, type OptionName, OPTIONS } from "../base/options.ts";

function columns(rows: [string, string][]): string[] {
  const width = Math.max(...rows.map(([left]) => left.length));
  return rows.map(([left, right]) => `  ${left.padEnd(width)}  ${right}`);
}

function optionRow(name: OptionName): [string, string] {
  const { value, short, help }: OptionHelp = OPTIONS[name];
  return [`${short ? `-${short}, ` : ""}--${name}${value ? ` ${value}` : ""}`, help];
}

/** For one command, or for all. */
export function helpLines(name?: string): string[] {
  const commands = name ? [COMMANDS[name]] : Object.values(COMMANDS);
  const options = name ? COMMANDS[name].options : Object.keys(OPTIONS) as OptionName[];
  return [
    "Usage:",
    ...columns(commands.map(({ usage, help }) => [`yagi ${usage}`, help])),
    "",
    "SOURCE is a channel's name or number, a transport stream file, a URL, or - for standard input.",
    "",
    "Options:",
    ...columns(options.map(optionRow)),
    "",
    "Exit status: 0 done, 1 failed, 2 wrong usage.",
  ];
}
