import { YagiError } from "../../pipeline/errors.ts";
import type { Options } from "../cli/options.ts";
import { printLines } from "../cli/terminal.ts";
import { UsageError } from "../cli/usage_error.ts";
import type { Reply } from "../control/command_table.ts";
import { readLines, writeLine } from "../control/lines.ts";
import { likelySocketPaths } from "../control/socket_path.ts";
import { loadSettings } from "../settings/load_settings.ts";

const MOST_REPLY_BYTES = 16 * 2 ** 20;

async function connect(paths: string[]): Promise<Deno.Conn> {
  for (const path of paths) {
    try {
      return await Deno.connect({ transport: "unix", path });
    } catch (cause) {
      if (!(cause instanceof Deno.errors.PermissionDenied)) continue;
      throw new YagiError("permission", `Cannot use ${path}: run as its owner, or join its group`, { cause });
    }
  }
  throw new YagiError(
    "failed",
    `No Yagi is listening on ${paths.join(" or ")}: start one, or name its socket with --control`,
  );
}

export async function ctlCommand(words: string[], options: Options): Promise<void> {
  if (!words.length) throw new UsageError(`"ctl" needs a command, such as status or help`);
  if (words.some((word) => word.includes("\n"))) throw new UsageError("A command must be one line");
  // The running Yagi has another working folder.
  if (words[0] === "open" && words.length === 2) {
    words[1] = await Deno.realPath(words[1]).catch(() => words[1]);
  }
  using connection = await connect(likelySocketPaths(await loadSettings(options)));
  await writeLine(connection, words.join(" "));
  for await (const line of readLines(connection.readable, MOST_REPLY_BYTES)) {
    if (line === null) break;
    const reply: Reply = JSON.parse(line);
    printLines([line]);
    if (reply.ok) return;
    throw new YagiError("failed", reply.error);
  }
  throw new YagiError("failed", "Yagi closed the connection without an answer: see its log");
}
