// Talks to a running Yagi.
import { YagiError } from "../../../pipeline/base/errors.ts";
import type { Configuration } from "../../settings/load_settings.ts";
import type { Reply } from "../../commands/results.ts";
import { readLines, writeLine } from "../../base/lines.ts";
import { likelySocketPaths } from "./socket_path.ts";

const MAX_REPLY_BYTES = 16 * 2 ** 20;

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

/** @throws {YagiError} if none answers. */
export async function askRunningYagi(line: string, configuration: Configuration): Promise<Reply> {
  using connection = await connect(likelySocketPaths(configuration));
  await writeLine(connection, line);
  for await (const answer of readLines(connection.readable, MAX_REPLY_BYTES)) {
    if (answer === null) break;
    return JSON.parse(answer);
  }
  throw new YagiError("failed", "Yagi closed the connection without an answer: see its log");
}
