import { sleep } from "../../../pipeline/base/back_off.ts";
import { YagiError } from "../../../pipeline/base/errors.ts";
import { boxWallMsAt, wallText } from "../../../pipeline/base/time_zone.ts";
import type { Lineup } from "../../channels/lineup.ts";
import type { Options } from "../../base/options.ts";
import { printJson, printLines, say } from "../../base/terminal.ts";
import { UsageError } from "../../base/usage_error.ts";
import type { TimerReply, TimerReport } from "../../commands/results.ts";
import { askOwner } from "../ask_owner.ts";
import { configuredChannels } from "../../channels/resolve_source.ts";
import { type Configuration, loadSettings } from "../../settings/load_settings.ts";
import { shortWeekday } from "../../base/date_names.ts";
import { hasRecorder } from "../../timers/recorder_lock.ts";
import { TimerList } from "../../timers/timer_list.ts";

/** For a running Yagi to see a state folder that has only just been made. */
const NOTICE_MS = 500;

async function askFile(configuration: Configuration, line: string): Promise<TimerReply> {
  using guide = await (await import("../../guide/guide.ts")).Guide.open(configuration);
  let loading: Promise<Lineup> | undefined;
  const channels = (): Promise<Lineup> => loading ??= configuredChannels(configuration);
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

async function ask(line: string, options: Options): Promise<TimerReply> {
  const configuration = await loadSettings(options);
  return await askOwner<TimerReply>("timers", line, options, configuration) ?? askFile(configuration, line);
}

function timerLine(timer: TimerReport): string {
  const { id, kind, title, channel, weekdays, localStart, seconds, recording, conflict, note } = timer;
  const notes = [
    channel ?? "any channel",
    kind === "series" && "series",
    timer.keep && `keeps the newest ${timer.keep}`,
    weekdays.length && `every ${weekdays.map(shortWeekday).join(" ")}`,
    recording && "recording",
  ].filter(Boolean).join(", ");
  const length = seconds ? `${Math.ceil(seconds / 60)} min` : "";
  const remark = conflict ?? note;
  const when = `${(localStart ?? "").padEnd(20)}  ${length.padStart(8)}`;
  return `${String(id).padStart(4)}  ${when}  ${title} (${notes})${remark ? `. ${remark}` : ""}`;
}

function deletionLines({ applied, deletes = [] }: TimerReply): string[] {
  return deletes.map(({ title, episode, startMs }) =>
    `${applied ? "Deleted" : "Would delete"} ${wallText(boxWallMsAt(startMs))}  ${title}${
      episode ? `: ${episode}` : ""
    }`
  );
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
  else if (reply.deletes?.length) printLines(deletionLines(reply));
  else printLines((reply.timers ?? (reply.timer ? [reply.timer] : [])).map(timerLine));
  if (reply.applied === false) {
    throw new YagiError(
      "failed",
      `Nothing has changed: to delete these for good, run "yagi timers ${text} confirm"`,
    );
  }
  if (reply.timers?.length === 0 && !options.json) {
    say('There are no timers: set one with "yagi timers add CHANNEL 20:15 90m"');
  }
  for (const conflict of reply.conflicts ?? []) say(`Conflict: ${conflict}`);
}
