// All the commands of a Yagi that has no viewer.
import type { Core } from "../core/core.ts";
import { coreCommands, type CoreHooks } from "./core_commands.ts";
import { lineupCommands } from "./lineup_commands.ts";
import { type Command, command } from "./registry.ts";
import { timerCommands } from "./timer_commands.ts";

/** `core` must have been started. */
export function headlessCommands(core: Core, { quit, ...hooks }: CoreHooks & { quit(): void }): Command[] {
  return [
    command("status", "core", "what is being recorded", () => ({
      viewer: false,
      nowMs: core.guide.nowMs(),
      state: "serving",
      channel: null,
      recordings: core.runningRecordings.map(({ path }) => path),
    })),
    ...timerCommands(core),
    ...lineupCommands(core),
    ...coreCommands(core, hooks),
    command("quit", "core", "end Yagi", () => quit()),
  ];
}
