import { type Command, COMMANDS, SOURCE_HELP } from "./commands.ts";
import { type OptionHelp, type OptionName, OPTIONS } from "../base/options.ts";

function columns(rows: [string, string][]): string[] {
  const width = Math.max(...rows.map(([left]) => left.length));
  return rows.map(([left, right]) => `  ${left.padEnd(width)}  ${right}`);
}

function optionRow(name: OptionName, ownHelp?: string): [string, string] {
  const { value, short, help }: OptionHelp = OPTIONS[name];
  return [`${short ? `-${short}, ` : ""}--${name}${value ? ` ${value}` : ""}`, ownHelp ?? help];
}

function helpPage(commands: Command[], notes: string[], optionRows: [string, string][]): string[] {
  return [
    "Usage:",
    ...columns(commands.map(({ usage, help }) => [`yagi ${usage}`, help])),
    "",
    ...notes.length ? [...notes, ""] : [],
    "Options:",
    ...columns(optionRows),
    "",
    "Exit status: 0 done, 1 failed, 2 wrong usage.",
  ];
}

/** For one command, or for all. */
export function helpLines(name?: string): string[] {
  if (name === undefined) {
    const notes = [SOURCE_HELP, '"yagi COMMAND --help" explains one command, and lists only its options.'];
    const options = Object.keys(OPTIONS) as OptionName[];
    return helpPage(Object.values(COMMANDS), notes, options.map((option) => optionRow(option)));
  }
  const command = COMMANDS[name];
  const rows = command.options
    .filter((option) => !command.ignoredOptions?.includes(option))
    .map((option) => optionRow(option, command.optionHelp?.[option]));
  return helpPage([command], command.argumentHelp ?? [], rows);
}
