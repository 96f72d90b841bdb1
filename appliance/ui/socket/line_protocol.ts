// The adapter from a line of text, as the socket and the [keys] settings give it, to the command registry.
import * as v from "valibot";
import type { CommandRegistry } from "../../commands/registry.ts";
import { badArgument, CommandError, type Reply, toReply } from "../../commands/results.ts";
import type { CommandCall } from "../../commands/schemas.ts";
import { type LineContext, SYNTAX } from "./line_syntax.ts";

function helpFor({ commands }: CommandRegistry): { commands: Record<string, string> } {
  const rows = commands.map((
    { name, help },
  ) => [SYNTAX[name] ? `${name} ${SYNTAX[name].usage}` : name, help]);
  return { commands: Object.fromEntries(rows) };
}

/** @throws {CommandError | UsageError | YagiError} */
export async function parseLine(
  registry: CommandRegistry,
  line: string,
  context?: LineContext,
): Promise<CommandCall> {
  const [, word, text] = /^(\S*)\s*(.*)$/s.exec(line.trim())!;
  const { name, schema } = registry.find(word);
  const syntax = SYNTAX[name];
  if (!syntax) {
    if (text) throw new CommandError("bad-argument", `"${name}" takes nothing after it`);
    return { name } as CommandCall;
  }
  const args = await syntax.parse(text, context);
  if (v.is(schema, args)) return { name, args } as CommandCall;
  throw typeof syntax.expected === "string" ? badArgument(text, syntax.expected) : syntax.expected(text);
}

/** Never rejects: a failure is a reply. */
export function executeLine(registry: CommandRegistry, line: string, context?: LineContext): Promise<Reply> {
  return toReply(async () => {
    if (/^\s*help(\s|$)/i.test(line)) return helpFor(registry);
    return await registry.run(await parseLine(registry, line, context));
  });
}
