// The socket and the keyboard both give lines of text, which a table turns into actions.
import { YagiError } from "../../pipeline/base/errors.ts";
import { toYagiError } from "../../pipeline/base/to_yagi_error.ts";
import { suggest } from "../base/suggest.ts";

export type Reply = { ok: true; [field: string]: unknown } | { ok: false; error: string };

export interface ControlCommand {
  /** What may follow the command's name. A command without it takes nothing. */
  argument?: string;
  help: string;
  /** May return fields for the reply. */
  run(argument: string): object | void | Promise<object | void>;
}

export type CommandTable = Record<string, ControlCommand>;

function helpFor(table: CommandTable): { commands: Record<string, string> } {
  const rows = Object.entries(table).map((
    [name, { argument, help }],
  ) => [argument ? `${name} ${argument}` : name, help]);
  return { commands: Object.fromEntries(rows) };
}

/** Never rejects: a failure is a reply. */
export async function executeLine(table: CommandTable, line: string): Promise<Reply> {
  const [, word, argument] = /^(\S*)\s*(.*)$/s.exec(line.trim())!;
  const name = word.toLowerCase();
  if (name === "help") return { ok: true, ...helpFor(table) };
  if (!Object.hasOwn(table, name)) {
    const near = suggest(name, Object.keys(table));
    return {
      ok: false,
      error: `There is no command "${word}": ${near ? `did you mean "${near}"?` : '"help" lists them'}`,
    };
  }
  if (argument && !table[name].argument) return { ok: false, error: `"${name}" takes nothing after it` };
  try {
    return { ok: true, ...await table[name].run(argument) ?? {} };
  } catch (error) {
    return { ok: false, error: toYagiError(error).message };
  }
}

export function badArgument(text: string, expected: string): YagiError {
  return new YagiError(
    "failed",
    `${text ? `"${text}" will not do` : "Something is missing"}: write ${expected}`,
  );
}
