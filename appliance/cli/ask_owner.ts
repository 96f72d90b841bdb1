// Passes a subcommand on to the running Yagi that uses the state folder.
import { YagiError } from "../../pipeline/base/errors.ts";
import { readLines, writeLine } from "../base/lines.ts";
import type { Options } from "../base/options.ts";
import type { Reply } from "../commands/results.ts";
import type { Configuration } from "../settings/load_settings.ts";
import { hasRecorder } from "../timers/recorder_lock.ts";
import { likelySocketPaths } from "../ui/socket/socket_path.ts";

const MAX_REPLY_BYTES = 16 * 2 ** 20;

/** Sends one line for each call. */
function conversation(connection: Deno.Conn): (line: string) => Promise<Reply> {
  const answers = readLines(connection.readable, MAX_REPLY_BYTES)[Symbol.asyncIterator]();
  return async (line) => {
    await writeLine(connection, line);
    const { value: answer } = await answers.next();
    if (answer) return JSON.parse(answer);
    throw new YagiError("failed", "Yagi closed the connection without an answer: see its log");
  };
}

/** Null if no Yagi with the command `needed` listens there. */
async function askRunning(path: string, needed: string, line: string): Promise<object | null> {
  using connection = await Deno.connect({ transport: "unix", path }).catch((cause) => {
    if (!(cause instanceof Deno.errors.PermissionDenied)) return null;
    throw new YagiError("permission", `Cannot use ${path}: join its group, or name your own --state-dir`, {
      cause,
    });
  });
  if (!connection) return null;
  const send = conversation(connection);
  const { ok, ...reply } = await send(line);
  if (ok) return reply;
  if (reply.code === "unknown-command") return null;
  if (reply.code === undefined) {
    // Yagi 0.1.0 gives its errors no code, but its help shows whether it has the command.
    const help = await send("help").catch(() => null);
    if (help?.ok && !Object.hasOwn(help.commands as object, needed)) return null;
  }
  throw new YagiError("failed", String(reply.error));
}

/**
 * A running Yagi knows what is going on, and the service has a state folder of its own. Null if no Yagi that has the
 * command `needed` is running, so that the caller is to use the files itself.
 */
export async function askOwner<Answer>(
  needed: string,
  line: string,
  options: Options,
  configuration: Configuration,
): Promise<Answer | null> {
  const { control, state_dir } = configuration;
  // A Yagi that happens to listen may have another state folder than the one that was asked for.
  const isFolderChosen = options["state-dir"] || options.config || Deno.env.has("STATE_DIRECTORY");
  const paths = control === "none" || (isFolderChosen && !options.control)
    ? []
    : likelySocketPaths(configuration);
  for (const path of hasRecorder(state_dir) ? paths.slice(0, 1) : paths) {
    const reply = await askRunning(path, needed, line);
    if (reply) return reply as Answer;
  }
  if (paths.length && options.control) {
    throw new YagiError(
      "failed",
      `No Yagi with ${needed} is listening on ${control}: start one, or leave out --control`,
    );
  }
  return null;
}
