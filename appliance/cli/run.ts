import project from "../../deno.json" with { type: "json" };
import { TunerBusyError } from "../../pipeline/base/errors.ts";
import { timeZoneWarning } from "../../pipeline/base/time_zone.ts";
import { toYagiError } from "../../pipeline/base/to_yagi_error.ts";
import { defaultTuners } from "../../pipeline/source/default_tuners.ts";
import { COMMANDS } from "./commands.ts";
import { helpLines } from "./help.ts";
import type { OptionName, Options } from "../base/options.ts";
import { parseCommandLine } from "./parse_command_line.ts";
import { printLines, say } from "../base/terminal.ts";
import { UsageError } from "../base/usage_error.ts";
import { sayFailure } from "../app/kiosk/heartbeat.ts";

/** Asks a running Yagi to release its idle tuners, such as pre-tuned ones. True if it released any. */
async function isTunerFreed(error: unknown, options: Options): Promise<boolean> {
  if (!(error instanceof TunerBusyError)) return false;
  const { askRunningYagi } = await import("../ui/socket/client.ts");
  const { loadSettings } = await import("../settings/load_settings.ts");
  const reply = await askRunningYagi("release", await loadSettings(options)).catch(() => null);
  return reply?.ok === true && reply.tuners !== 0;
}

async function run(args: string[]): Promise<void> {
  const { words, options } = parseCommandLine(args);
  const named = Object.hasOwn(COMMANDS, words[0] ?? "") ? words.shift() : undefined;
  if (options.help) return printLines(helpLines(named));
  if (options.version) return printLines([`yagi ${project.version}`]);

  const name = named ?? "play";
  const stray = Object.keys(options).find((option) => !COMMANDS[name].options.includes(option as OptionName));
  if (stray) throw new UsageError(`--${stray} does not go with "${name}"`);
  const zoneWarning = timeZoneWarning();
  if (zoneWarning) say(zoneWarning);
  const command = await COMMANDS[name].load();
  try {
    await command([...words], options);
  } catch (error) {
    if (!await isTunerFreed(error, options)) throw error;
    await command(words, options);
  } finally {
    await defaultTuners.closeNetworkTuners();
  }
}

/** Returns the exit status. */
export async function runCommandLine(args: string[]): Promise<number> {
  try {
    await run(args);
    return 0;
  } catch (error) {
    const usage = error instanceof UsageError;
    sayFailure(`${toYagiError(error).message}${usage ? " (see yagi --help)" : ""}`);
    return usage ? 2 : 1;
  }
}
