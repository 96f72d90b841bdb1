import { COMMANDS } from "../../appliance/cli/commands.ts";
import { type OptionHelp, type OptionName, OPTIONS } from "../../appliance/base/options.ts";

export interface ListedOption extends OptionHelp {
  name: OptionName;
  /** The words in `value` that are typed as they stand, such as the "none" of "NAME|none". */
  choices: string[];
  takesPath: boolean;
}

const ALWAYS_TAKEN: OptionName[] = ["help", "version"];

export const OPTION_LIST: ListedOption[] = (Object.entries(OPTIONS) as [OptionName, OptionHelp][]).map((
  [name, option],
) => ({
  ...option,
  name,
  choices: option.value?.split("|").filter((word) => /^[a-z][a-z\d]*$/.test(word)) ?? [],
  takesPath: /\b(FILE|PATH|DIR|FOLDER|SOCKET)\b/.test(option.value ?? ""),
}));

export function optionsOf(command: string): ListedOption[] {
  return OPTION_LIST.filter(({ name }) => [...COMMANDS[command].options, ...ALWAYS_TAKEN].includes(name));
}

export function commandsWith(option: OptionName): string[] {
  return Object.keys(COMMANDS).filter((command) => optionsOf(command).some(({ name }) => name === option));
}
