// Reads the words that follow "yagi timers", and "timer" on the socket.
import { YagiError } from "../../pipeline/base/errors.ts";
import { foldName } from "../../pipeline/transport/text.ts";
import type { Channel } from "../channels/channel.ts";
import { findChannel, suggestChannel } from "../channels/find_channel.ts";
import { UsageError } from "../base/usage_error.ts";
import { parseSeconds } from "../base/values.ts";
import type { GuideEvent, ProgrammeGuide } from "../guide/programme_guide.ts";
import { DAY_MS, instantMsOf, localText, midnightOf, wallMsAt, weekdayOf } from "./local_time.ts";
import { endMsOf } from "./airing.ts";
import type { TimerRequest } from "./timer_service.ts";

export const TIMER_FORMS: Record<string, string> = {
  add: "add CHANNEL [DAY] START END|LENGTH [TITLE]",
  event: "event CHANNEL [DAY] TIME|TITLE",
  series: "series CHANNEL|any TITLE",
  remove: "remove ID",
};

const MAX_NAME_WORDS = 12;
/** Part of the command's syntax, and so the same in every language. */
const WEEKDAY_WORDS = ["monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"];
const EVERY_DAY = [1, 2, 3, 4, 5, 6, 7];
const REPEATS = new Map([["daily", EVERY_DAY], ["weekdays", [1, 2, 3, 4, 5]], ["weekends", [6, 7]]]);

function misused(verb: string, what: string): UsageError {
  return new UsageError(`${what}: write ${TIMER_FORMS[verb]}`);
}

function unquoted(words: string[]): string {
  return words.join(" ").replace(/^"(.*)"$/, "$1");
}

/** The socket has no quoting, so the channel is as many words as name one. */
function takeChannel(words: string[], channels: Channel[]): Channel {
  const names = Array.from(
    words.slice(0, MAX_NAME_WORDS),
    (_, index) => unquoted(words.slice(0, index + 1)),
  );
  const channel = names.map((name) => findChannel(channels, name)).findLast(Boolean);
  if (channel) {
    words.splice(0, names.findLastIndex((name) => findChannel([channel], name)) + 1);
    return channel;
  }
  const near = names.map((name) => suggestChannel(channels, name)).findLast(Boolean);
  const remedy = near ? `did you mean "${near.name}"?` : '"yagi channels" lists them';
  throw new YagiError("unknown-channel", `There is no channel "${words[0]}": ${remedy}`);
}

function timeOfDayMs(word: string = ""): number | null {
  const [, hours, minutes, seconds = 0] = /^([01]?\d|2[0-4]):([0-5]\d)(?::([0-5]\d))?$/.exec(word) ?? [];
  return hours ? ((Number(hours) * 60 + Number(minutes)) * 60 + Number(seconds)) * 1000 : null;
}

/** 0 for a word that is no weekday. */
function weekdayIn(word: string): number {
  return word.length < 3 ? 0 : WEEKDAY_WORDS.findIndex((name) => name.startsWith(word)) + 1;
}

function takeRepeat(words: string[]): number[] | undefined {
  const word = words[0]?.toLowerCase();
  if (REPEATS.has(word)) return REPEATS.get(words.shift()!.toLowerCase());
  if (word !== "every") return undefined;
  const weekdays = (words.splice(0, 2)[1] ?? "").toLowerCase().split(",").map(weekdayIn);
  if (weekdays.includes(0)) throw new UsageError('"every" needs weekdays: write them as in "every mon,thu"');
  return weekdays;
}

/** The local midnights that a word may mean, soonest first, or null if it is no day. */
function daysIn(word: string | undefined, todayMs: number): number[] | null {
  const week = Array.from({ length: 9 }, (_, index) => todayMs + (index - 1) * DAY_MS);
  if (word === undefined) return week;
  if (word === "today" || word === "tomorrow") return [todayMs + (word === "today" ? 0 : DAY_MS)];
  if (weekdayIn(word)) return week.filter((dayMs) => weekdayOf(dayMs) === weekdayIn(word));
  const dateMs = /^\d{4}-\d\d-\d\d$/.test(word) ? Date.parse(word) : NaN;
  return dateMs >= 0 && new Date(dateMs).toISOString().startsWith(word) ? [dateMs] : null;
}

/** The wall times that `[DAY] TIME` or "now" may mean. With null, no word has been taken. */
function takeStarts(words: string[], guide: ProgrammeGuide): number[] | null {
  const nowWallMs = wallMsAt(guide.nowMs(), guide);
  const hasDay = timeOfDayMs(words[0]) === null;
  const sinceMidnightMs = timeOfDayMs(words[Number(hasDay)]);
  const days = daysIn(hasDay ? words[0]?.toLowerCase() : undefined, midnightOf(nowWallMs));
  if (sinceMidnightMs === null || !days) return null;
  words.splice(0, hasDay ? 2 : 1);
  return days.map((dayMs) => dayMs + sinceMidnightMs);
}

function lengthIn(word: string | undefined): number {
  // A bare 30 would be seconds, which nobody means here.
  if (word && /[hms]$/i.test(word)) {
    try {
      return parseSeconds(word);
    } catch { /* Its message is about --duration. */ }
  }
  throw misused("add", "The timer needs an end such as 21:45, or a length such as 90m");
}

function byTime(channel: Channel, words: string[], guide: ProgrammeGuide): TimerRequest {
  const weekdays = takeRepeat(words);
  const nowMs = guide.nowMs();
  const isNow = words[0]?.toLowerCase() === "now" && Boolean(words.shift());
  const starts = isNow ? [wallMsAt(nowMs, guide)] : takeStarts(words, guide);
  if (!starts) throw misused("add", "The timer needs a start such as 20:15, sat 20:15 or 2030-12-31 20:15");
  const end = words.shift();
  const endOfDayMs = timeOfDayMs(end);
  const spans = starts.map((wallMs) => {
    const startMs = isNow ? nowMs : instantMsOf(wallMs, guide);
    if (endOfDayMs === null) return { startMs, seconds: lengthIn(end) };
    const wallLengthMs = (endOfDayMs - wallMs % DAY_MS + DAY_MS) % DAY_MS;
    // A change of summer time on its first night must not set the length of every later one.
    const lengthMs = weekdays ? wallLengthMs : instantMsOf(wallMs + wallLengthMs, guide) - startMs;
    return { startMs, seconds: lengthMs / 1000 };
  });
  const keepsItsTime = ({ startMs }: { startMs: number }, index: number): boolean =>
    !weekdays || wallMsAt(startMs, guide) === starts[index];
  const span = spans.filter(keepsItsTime).find(({ startMs, seconds }) => startMs + seconds * 1000 > nowMs) ??
    spans[0];
  return { kind: "time", channel, ...span, weekdays, title: unquoted(words) };
}

function byEvent(channel: Channel, words: string[], guide: ProgrammeGuide): TimerRequest {
  const [nowMs, text] = [guide.nowMs(), unquoted(words)];
  const missing = (what: string): never => {
    throw new YagiError(
      "failed",
      `The guide has nothing ${what} on ${channel.name}: see "yagi guide", or use "add"`,
    );
  };
  const starts = takeStarts(words, guide);
  if (text.toLowerCase() === "now" || (starts && !words.length)) {
    const timesMs = starts?.map((wallMs) => instantMsOf(wallMs, guide)) ?? [nowMs];
    const eventAt = (atMs: number): GuideEvent | undefined =>
      guide.eventsBetween(channel, atMs, atMs + 1).at(-1);
    const isStillOn = (event?: GuideEvent): boolean => Boolean(event && endMsOf(event) > nowMs);
    const atMs = timesMs.find((atMs) => atMs >= nowMs || isStillOn(eventAt(atMs))) ?? timesMs[0];
    return { kind: "event", channel, event: eventAt(atMs) ?? missing(`at ${localText(atMs, guide)}`) };
  }
  const found = guide.search(text, [channel], nowMs, 100).map(({ event }) => event);
  const event = found.find(({ title }) => foldName(title) === foldName(text)) ?? found[0];
  return { kind: "event", channel, event: event ?? missing(`called "${text}"`) };
}

/** @throws {UsageError | YagiError} */
export function parseTimerWords(
  line: string,
  channels: Channel[],
  guide: ProgrammeGuide,
): TimerRequest | { kind: "remove"; id: number } {
  const [first, ...words] = line.trim().split(/\s+/);
  const verb = first.toLowerCase();
  if (!Object.hasOwn(TIMER_FORMS, verb)) {
    throw new UsageError(`Timers cannot "${first}": choose from ${Object.keys(TIMER_FORMS).join(", ")}`);
  }
  if (verb === "remove") {
    if (!/^\d{1,15}$/.test(words.join(" "))) throw misused(verb, "Give the number of one timer");
    return { kind: "remove", id: Number(words[0]) };
  }
  if (!words.length) throw misused(verb, "The timer needs a channel");
  const channel = verb === "series" && words[0].toLowerCase() === "any" && words.shift()
    ? null
    : takeChannel(words, channels);
  if (!words.length) throw misused(verb, "More must follow the channel");
  if (verb === "series" || !channel) return { kind: "series", channel, title: unquoted(words) };
  return (verb === "add" ? byTime : byEvent)(channel, words, guide);
}
