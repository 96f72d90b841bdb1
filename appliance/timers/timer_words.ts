// Reads the words that follow "yagi timers", and "timer" on the socket.
import { YagiError } from "../../pipeline/base/errors.ts";
import { foldName } from "../../pipeline/transport/text.ts";
import type { Steps } from "../base/steps.ts";
import type { Channel } from "../channels/channel.ts";
import type { Channels } from "../channels/lineup.ts";
import { findChannel, suggestChannel } from "../channels/find_channel.ts";
import { UsageError } from "../base/usage_error.ts";
import type { GuideEvent, ProgrammeGuide } from "../guide/programme_guide.ts";
import { DAY_MS, instantMsOf, localText, midnightOf, wallMsAt, weekdayOf } from "./local_time.ts";
import { endMsOf } from "./airing.ts";
import {
  takeLengthSeconds,
  takeTimeOfDay,
  type TimeOfDay,
  timeWordsInTitle,
  weekdayIn,
} from "./time_words.ts";
import { MAX_KEEP } from "./timer.ts";
import type { TimerRequest } from "./timer_service.ts";

export const TIMER_FORMS: Record<string, string> = {
  add: "add CHANNEL [DAY] START END|LENGTH [TITLE]",
  event: "event CHANNEL [DAY] TIME|TITLE",
  series: "series CHANNEL|any TITLE",
  remove: "remove ID",
  keep: "keep ID NUMBER|all [confirm]",
};

const MAX_NAME_WORDS = 12;
const EVERY_DAY = [1, 2, 3, 4, 5, 6, 7];
const REPEATS = new Map([["daily", EVERY_DAY], ["weekdays", [1, 2, 3, 4, 5]], ["weekends", [6, 7]]]);

function misused(verb: string, what: string): UsageError {
  return new UsageError(`${what}: write ${TIMER_FORMS[verb]}`);
}

function unquoted(words: string[]): string {
  return words.join(" ").replace(/^"(.*)"$/, "$1");
}

/** The socket has no quoting, so the channel is as many words as name one. */
function takeChannel(words: string[], channels: Channels): Channel {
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

interface Starts {
  /** What the words may mean, soonest first. */
  wallsMs: number[];
  time: TimeOfDay | null;
  hasDay: boolean;
}

/** Takes `[DAY] TIME`. With null, no word has been taken. */
function takeStarts(words: string[], guide: ProgrammeGuide): Starts | null {
  const hasDay = takeTimeOfDay([...words]) === null;
  const todayMs = midnightOf(wallMsAt(guide.nowMs(), guide));
  const days = daysIn(hasDay ? words[0]?.toLowerCase() : undefined, todayMs);
  const rest = words.slice(Number(hasDay));
  const time = takeTimeOfDay(rest);
  if (!time || !days) return null;
  words.splice(0, words.length - rest.length);
  return { wallsMs: days.map((dayMs) => dayMs + time.sinceMidnightMs), time, hasDay };
}

function checkHalves(start: TimeOfDay | null, end: TimeOfDay | null): void {
  const half = start?.half ?? end?.half;
  if (half && (start?.mayBeEitherHalf || end?.mayBeEitherHalf)) {
    throw new UsageError(`Only one of the times has "${half}": write 8:15 pm 9:45 pm, or 20:15 21:45`);
  }
}

function isQuoted(words: string[]): boolean {
  return /^".*"$/.test(words.join(" "));
}

function notATitle(suspect: string, remedy: string): UsageError {
  return new UsageError(
    `"${suspect}" looks like a time, a length or a day: ${remedy}. ` +
      "If it is part of the title, use --title, or double quotes on the socket",
  );
}

function lengthMsBetween(wallMs: number, end: TimeOfDay, repeats: boolean, guide: ProgrammeGuide): number {
  const typedMs = (end.sinceMidnightMs - wallMs % DAY_MS + DAY_MS) % DAY_MS;
  const startMs = instantMsOf(wallMs, guide);
  const isStartSkipped = wallMsAt(startMs, guide) !== wallMs;
  // A change of summer time on its first night must not set the length of every later one.
  return repeats || isStartSkipped ? typedMs : instantMsOf(wallMs + typedMs, guide) - startMs;
}

function byTime(channel: Channel, words: string[], guide: ProgrammeGuide): TimerRequest {
  const [firstWord] = words;
  const weekdays = takeRepeat(words);
  const nowMs = guide.nowMs();
  const isNow = words[0]?.toLowerCase() === "now" && Boolean(words.shift());
  const taken = isNow
    ? { wallsMs: [wallMsAt(nowMs, guide)], time: null, hasDay: true }
    : takeStarts(words, guide);
  if (!taken) throw misused("add", "The timer needs a start such as 20:15, sat 20:15 or 2030-12-31 20:15");
  const starts = taken.wallsMs;
  const end = takeTimeOfDay(words);
  checkHalves(taken.time, end);
  const typedSeconds = end ? 0 : takeLengthSeconds(words);
  if (!end && !typedSeconds) {
    const found = words.length ? `, not "${words[0]}"` : "";
    throw misused("add", `The timer needs an end such as 21:45, or a length such as 90m${found}`);
  }
  // A title that only repeats the day, as in "daily 15:00 1h Daily", can mean no other time.
  if (!isQuoted(words) && words.join(" ").toLowerCase() !== firstWord.toLowerCase()) {
    const mayBeMinutes = !end && typedSeconds % 3600 === 0 && /^[0-5]?\d$/.test(words[0] ?? "");
    const suspect = timeWordsInTitle(words, taken.hasDay || Boolean(weekdays)) ?? (mayBeMinutes && words[0]);
    if (suspect) throw notATitle(suspect, `a day goes before the start, as in ${TIMER_FORMS.add}`);
  }
  const spans = starts.map((wallMs) => {
    const startMs = isNow ? nowMs : instantMsOf(wallMs, guide);
    if (!end) return { startMs, seconds: typedSeconds };
    // "now" may be in the second run of an hour that happens twice.
    const lateMs = weekdays ? 0 : startMs - instantMsOf(wallMs, guide);
    return { startMs, seconds: (lengthMsBetween(wallMs, end, Boolean(weekdays), guide) - lateMs) / 1000 };
  });
  const keepsItsTime = ({ startMs }: { startMs: number }, index: number): boolean =>
    !weekdays || wallMsAt(startMs, guide) === starts[index];
  const span = spans.filter(keepsItsTime).find(({ startMs, seconds }) => startMs + seconds * 1000 > nowMs) ??
    spans[0];
  if (end && (span.seconds < 0 || span.seconds * 1000 > DAY_MS)) {
    throw new UsageError("Summer time ends during this timer: give a length of up to 24h instead of its end");
  }
  return { kind: "time", channel, ...span, weekdays, title: unquoted(words) };
}

function* byEvent(channel: Channel, words: string[], guide: ProgrammeGuide): Steps<TimerRequest> {
  const [nowMs, text] = [guide.nowMs(), unquoted(words)];
  const missing = (what: string): never => {
    throw new YagiError(
      "failed",
      `The guide has nothing ${what} on ${channel.name}: see "yagi guide", or use "add"`,
    );
  };
  const starts = takeStarts(words, guide);
  if (text.toLowerCase() === "now" || (starts && !words.length)) {
    const timesMs = starts?.wallsMs.map((wallMs) => instantMsOf(wallMs, guide)) ?? [nowMs];
    const eventAt = (atMs: number): GuideEvent | undefined =>
      guide.eventsBetween(channel, atMs, atMs + 1).at(-1);
    const isStillOn = (event?: GuideEvent): boolean => Boolean(event && endMsOf(event) > nowMs);
    const atMs = timesMs.find((atMs) => atMs >= nowMs || isStillOn(eventAt(atMs))) ?? timesMs[0];
    return { kind: "event", channel, event: eventAt(atMs) ?? missing(`at ${localText(atMs, guide)}`) };
  }
  const found = (yield* guide.search(text, [channel], nowMs, 100)).map(({ event }) => event);
  const event = found.find(({ title }) => foldName(title) === foldName(text)) ?? found[0];
  return { kind: "event", channel, event: event ?? missing(`called "${text}"`) };
}

interface KeepWords {
  kind: "keep";
  id: number;
  keep: number | null;
  confirm: boolean;
}

function keepIn(words: string[]): KeepWords {
  const [, id, count, confirm] =
    /^(\d{1,15}) (all|[1-9]\d*)( confirm)?$/.exec(words.join(" ").toLowerCase()) ?? [];
  if (!id || Number(count) > MAX_KEEP) {
    throw misused("keep", `Give a series' number, and from 1 to ${MAX_KEEP} recordings`);
  }
  return {
    kind: "keep",
    id: Number(id),
    keep: count === "all" ? null : Number(count),
    confirm: Boolean(confirm),
  };
}

/** @throws {UsageError | YagiError} */
export function* parseTimerWords(
  line: string,
  channels: Channels,
  guide: ProgrammeGuide,
): Steps<TimerRequest | { kind: "remove"; id: number } | KeepWords> {
  const [first, ...words] = line.trim().split(/\s+/);
  const verb = first.toLowerCase();
  if (!Object.hasOwn(TIMER_FORMS, verb)) {
    throw new UsageError(`Timers cannot "${first}": choose from ${Object.keys(TIMER_FORMS).join(", ")}`);
  }
  if (verb === "keep") return keepIn(words);
  if (verb === "remove") {
    if (!/^\d{1,15}$/.test(words.join(" "))) throw misused(verb, "Give the number of one timer");
    return { kind: "remove", id: Number(words[0]) };
  }
  if (!words.length) throw misused(verb, "The timer needs a channel");
  const channel = verb === "series" && words[0].toLowerCase() === "any" && words.shift()
    ? null
    : takeChannel(words, channels);
  if (!words.length) throw misused(verb, "More must follow the channel");
  if (verb === "series" || !channel) {
    const title = unquoted(words);
    const suspect = !isQuoted(words) && timeWordsInTitle(words, true);
    if (suspect && !(yield* guide.search(title, channel ? [channel] : channels, guide.nowMs(), 1)).length) {
      throw notATitle(suspect, "a series is recorded whenever it is on");
    }
    return { kind: "series", channel, title };
  }
  return verb === "add" ? byTime(channel, words, guide) : yield* byEvent(channel, words, guide);
}
