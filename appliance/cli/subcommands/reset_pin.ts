import type { Options } from "../../base/options.ts";
import { say } from "../../base/terminal.ts";
import { UsageError } from "../../base/usage_error.ts";
import { parentalPath, writeRules } from "../../core/parental/parental_file.ts";
import { loadSettings } from "../../settings/load_settings.ts";
import { hasRecorder } from "../../timers/recorder_lock.ts";
import { askOwner } from "../ask_owner.ts";

export async function resetPinCommand(words: string[], options: Options): Promise<void> {
  if (words.length) throw new UsageError(`"reset-pin" takes nothing after it`);
  const configuration = await loadSettings(options);
  const done = "The PIN and its locks are removed";
  const reply = await askOwner<{ hadPin: boolean }>("resetpin", "resetpin", options, configuration);
  if (reply) return say(reply.hadPin ? done : "The running Yagi has no PIN");
  const path = parentalPath(configuration.state_dir);
  const isAbsent = await Deno.stat(path).then(() => false, (error) => error instanceof Deno.errors.NotFound);
  if (isAbsent) {
    return say(`There is no PIN in ${configuration.state_dir}: for another Yagi's, give --state-dir`);
  }
  await writeRules(path, null);
  say(hasRecorder(configuration.state_dir) ? `${done}: restart the Yagi that is running` : done);
}
