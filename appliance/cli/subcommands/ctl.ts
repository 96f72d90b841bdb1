import { resolve } from "node:path";
import { YagiError } from "../../../pipeline/base/errors.ts";
import type { Options } from "../../base/options.ts";
import { printLines } from "../../base/terminal.ts";
import { UsageError } from "../../base/usage_error.ts";
import { askRunningYagi } from "../../ui/socket/client.ts";
import { loadSettings } from "../../settings/load_settings.ts";

export async function ctlCommand(words: string[], options: Options): Promise<void> {
  if (!words.length) throw new UsageError(`"ctl" needs a command, such as status or help`);
  if (words.some((word) => word.includes("\n"))) throw new UsageError("A command must be one line");
  // The running Yagi has another working folder.
  if (words[0] === "open" && words.length === 2) {
    words[1] = await Deno.realPath(words[1]).catch(() => words[1]);
  }
  if (words[0] === "playlist" && words.length === 3) {
    words[2] = await Deno.stat(words[2]).then(() => resolve(words[2]), () => words[2]);
  }
  const reply = await askRunningYagi(words.join(" "), await loadSettings(options));
  printLines([JSON.stringify(reply)]);
  if (!reply.ok) throw new YagiError("failed", reply.error);
}
