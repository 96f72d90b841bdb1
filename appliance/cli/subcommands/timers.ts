import { sleep } from "../../../pipeline/base/back_off.ts";
import { YagiError } from "../../../pipeline/base/errors.ts";
import type { Channel } from "../../channels/channel.ts";
import type { Options } from "../../base/options.ts";
import { printJson, printLines, say } from "../../base/terminal.ts";
import { UsageError } from "../../base/usage_error.ts";
import type { Reply, TimerReply, TimerReport } from "../../commands/results.ts";
import { readLines, writeLine } from "../../base/lines.ts";
import { likelySocketPaths } from "../../ui/socket/socket_path.ts";
import { configuredChannels } from "../../channels/resolve_source.ts";
import { type Configuration, loadSettings } from "../../settings/load_settings.ts";
import { shortWeekday } from "../../base/date_names.ts";
import { hasRecorder } from "../../timers/recorder_lock.ts";
import { TimerList } from "../../timers/timer_list.ts";

const MAX_REPLY_BYTES = 16 * 2 ** 20;
/** For a running Yagi to see a state folder that has only just been made. */
const NOTICE_MS = 500;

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

/** Null if no Yagi with timers listens there. */
async function askRunning(path: string, line: string): Promise<TimerReply | null> {
  using connection = await Deno.connect({ transport: "unix", path }).catch((cause) => {
    if (!(cause instanceof Deno.errors.PermissionDenied)) return null;
    throw new YagiError("permission", `Cannot use ${path}: join its group, or name your own --state-dir`, {
      cause,
    });
  });
  if (!connection) return null;
  const send = conversation(connection);
  const { ok, ...reply } = await send(line);
  if (ok) return reply as TimerReply;
  if (reply.code === "unknown-command") return null;
  if (reply.code === undefined) {
    // Yagi 0.1.0 gives its errors no code, but its help shows whether it has timers.
    const help = await send("help").catch(() => null);
    if (help?.ok && !Object.hasOwn(help.commands as object, "timers")) return null;
  }
  throw new YagiError("failed", String(reply.error));
}

async function askFile(configuration: Configuration, line: string): Promise<TimerReply> {
  using guide = await (await import("../../guide/guide.ts")).Guide.open(configuration);
  let loading: Promise<Channel[]> | undefined;
  const channels = (): Promise<Channel[]> => loading ??= configuredChannels(configuration);
  const list = new TimerList({ configuration, channels, guide, notify: say });
  await list.load();
  const { CommandRegistry } = await import("../../commands/registry.ts");
  const { timerCommands } = await import("../../commands/timer_commands.ts");
  const { parseLine } = await import("../../ui/socket/line_protocol.ts");
  const context = { timers: list, guide, channels };
  const registry = new CommandRegistry(timerCommands(context));
  const reply = await registry.run(await parseLine(registry, line, context)) as TimerReply;
  if (reply.timer && !hasRecorder(configuration.state_dir)) await sleep(NOTICE_MS);
  if ((reply.timer || reply.timers?.length) && !hasRecorder(configuration.state_dir)) {
    say('No Yagi is running to record the timers: start "yagi" or "yagi --kiosk" in time');
  }
  return reply;
}

/** A running Yagi knows what is being recorded, and the service has a state folder of its own. */
async function ask(line: string, options: Options): Promise<TimerReply> {
  const configuration = await loadSettings(options);
  const { control, state_dir } = configuration;
  // A Yagi that happens to listen may have other timers than those that were asked for.
  const isFolderChosen = options["state-dir"] || options.config || Deno.env.has("STATE_DIRECTORY");
  const paths = control === "none" || (isFolderChosen && !options.control)
    ? []
    : likelySocketPaths(configuration);
  for (const path of hasRecorder(state_dir) ? paths.slice(0, 1) : paths) {
    const reply = await askRunning(path, line);
    if (reply) return reply;
  }
  if (paths.length && options.control) {
    throw new YagiError(
      "failed",
      `No Yagi with timers is listening on ${control}: start one, or leave out --control`,
    );
  }
  return askFile(configuration, line);
}

function timerLine(timer: TimerReport): string {
  const { id, kind, title, channel, weekdays, localStart, seconds, recording, conflict, note } = timer;
  const notes = [
    channel ?? "any channel",
    kind === "series" && "series",
    weekdays.length && `every ${weekdays.map(shortWeekday).join(" ")}`,
    recording && "recording",
  ].filter(Boolean).join(", ");
  const length = seconds ? `${Math.ceil(seconds / 60)} min` : "";
  const remark = conflict ?? note;
  const when = `${(localStart ?? "").padEnd(20)}  ${length.padStart(8)}`;
  return `${String(id).padStart(4)}  ${when}  ${title} (${notes})${remark ? `. ${remark}` : ""}`;
}

/** In quotes, a title may look like a day. The shell has removed those round a last word with spaces. */
function withTitleQuoted(words: string[], title: string | undefined): string[] {
  const quoted = (text: string): string => /^".*"$/.test(text) ? text : `"${text.trim()}"`;
  if (title) return [...words, quoted(title)];
  const wordsBeforeTitle = words[0] === "add" ? 4 : 2;
  const isTitle = words.length > wordsBeforeTitle && /^\p{Lu}.*\s/u.test(words.at(-1)!);
  return isTitle ? [...words.slice(0, -1), quoted(words.at(-1)!)] : words;
}

export async function timersCommand(words: string[], options: Options): Promise<void> {
  if (options.title && !["add", "event", "series"].includes(words[0])) {
    throw new UsageError('--title goes with "add", "event" or "series"');
  }
  const text = withTitleQuoted(words, options.title).join(" ").replace(/\s+/g, " ").trim();
  const reply = await ask(text ? `timer ${text}` : "timers", options);
  if (options.json) printJson(reply.timers ?? reply);
  else printLines((reply.timers ?? (reply.timer ? [reply.timer] : [])).map(timerLine));
  if (reply.timers?.length === 0 && !options.json) {
    say('There are no timers: set one with "yagi timers add CHANNEL 20:15 90m"');
  }
  for (const conflict of reply.conflicts ?? []) say(`Conflict: ${conflict}`);
}
