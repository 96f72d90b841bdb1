// A timer as it is kept.
import { YagiError } from "../../pipeline/base/errors.ts";
import { foldName } from "../../pipeline/transport/text.ts";
import { type ChannelReference, referenceTo } from "./channel_reference.ts";
import { DAY_MS, wallMsAt, type Zones } from "./local_time.ts";
import type { TimerRequest } from "./timer_service.ts";

export const MAX_KEEP = 999;
const MAX_TITLE_CHARACTERS = 500;
const MAX_SECONDS = 24 * 3600;
const FURTHEST_AHEAD_MS = 10 * 366 * DAY_MS;

/** An episode that has been recorded whole. */
export interface Episode {
  startMs: number;
  /** Of what the guide said about it. */
  digest: string;
}

/** An airing whose recording the user has stopped. */
export interface StoppedAiring {
  channelName: string;
  startMs: number;
  seconds: number;
}

/** A recording that a series has made, and no other timer wanted. */
export interface MadeRecording extends Episode {
  /** Within the library. */
  path: string;
  /** Another size means that something else has taken its place. */
  bytes: number;
  /** It has the whole episode, nearly undamaged. */
  good: boolean;
}

export interface Timer {
  id: number;
  kind: TimerRequest["kind"];
  title: string;
  channel: ChannelReference | null;
  /** An event's is the last that was known, a repeating timer's its first, and a series has 0. */
  startMs: number;
  seconds: number;
  eventId: number | null;
  weekdays: number[];
  /** Since local midnight, for a timer that repeats. */
  timeOfDayMs: number;
  episodes: Episode[];
  stopped: StoppedAiring[];
  /** How many recordings a series keeps, or null for all. */
  keep: number | null;
}

export type NewTimer = Omit<Timer, "id" | "episodes" | "stopped" | "keep">;

function refuse(why: string): never {
  throw new YagiError("failed", `Cannot set the timer: ${why}`);
}

/** @throws {YagiError} */
export function timerFor(request: TimerRequest, nowMs: number, zones: Zones): NewTimer {
  const { kind, channel } = request;
  const given = (request.kind === "event" ? request.event.title : request.title ?? "").trim();
  if (kind === "series" && !foldName(given)) refuse("a series needs a title");
  const title = given.slice(0, MAX_TITLE_CHARACTERS).toWellFormed().replaceAll("\0", "");
  const common = {
    kind,
    title,
    channel: channel && referenceTo(channel),
    eventId: null,
    weekdays: [],
    timeOfDayMs: 0,
  };
  if (request.kind === "series") return { ...common, startMs: 0, seconds: 0 };

  const span = request.kind === "event" ? request.event : request;
  const [startMs, seconds] = [Math.round(span.startMs), Math.ceil(span.seconds)];
  const weekdays = request.kind === "time" ? [...new Set(request.weekdays)].sort() : [];
  if (!(seconds > 0 && seconds <= MAX_SECONDS)) refuse("give it a length of up to 24 hours");
  if (!(startMs >= 0 && startMs < nowMs + FURTHEST_AHEAD_MS)) refuse("check its date, and the box's clock");
  if (!weekdays.every((day) => [1, 2, 3, 4, 5, 6, 7].includes(day))) refuse("weekdays go from 1 to 7");
  if (weekdays.length) {
    return { ...common, startMs, seconds, weekdays, timeOfDayMs: wallMsAt(startMs, zones) % DAY_MS };
  }
  if (startMs + seconds * 1000 <= nowMs) refuse("its time is over: choose a later one");
  return { ...common, startMs, seconds, eventId: request.kind === "event" ? request.event.eventId : null };
}

export function happensOnce({ kind, weekdays }: NewTimer): boolean {
  return kind !== "series" && !weekdays.length;
}

/** Whether both ask for the same, as when a key is pressed twice. */
export function isSameTimer(a: NewTimer, b: NewTimer): boolean {
  const essence = ({ kind, title, channel, startMs, seconds, weekdays }: NewTimer): string =>
    JSON.stringify([kind, foldName(title), channel?.name, channel?.serviceId, startMs, seconds, weekdays]);
  return essence(a) === essence(b);
}
