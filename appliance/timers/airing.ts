// Works out when a timer wants to record.
import { foldName } from "../../pipeline/transport/text.ts";
import type { Channel } from "../channels/channel.ts";
import type { GuideEvent, ProgrammeGuide } from "../guide/programme_guide.ts";
import { DAY_MS, HOUR_MS, instantMsOf, midnightOf, wallMsAt, weekdayOf } from "./local_time.ts";
import type { Timer } from "./timer.ts";

/** Two weeks, as far as guides go. */
const DAYS_AHEAD = 15;
/** Ids are used again, so an event counts as the same only if it has kept its title or stayed this near. */
const NEAR_MS = 3 * HOUR_MS;
const FURTHEST_MOVE_MS = 7 * DAY_MS;

export interface Span {
  startMs: number;
  seconds: number;
}

/** Something to record. */
export interface Airing extends Span {
  channel: Channel;
  title: string;
  event: GuideEvent | null;
}

export function endMsOf({ startMs, seconds }: Span): number {
  return startMs + seconds * 1000;
}

/** Negative for a gap between them. */
export function overlapMs(a: Span, b: Span): number {
  return Math.min(endMsOf(a), endMsOf(b)) - Math.max(a.startMs, b.startMs);
}

export function mostlyOverlap(a: Span, b: Span): boolean {
  return overlapMs(a, b) > Math.min(a.seconds, b.seconds) * 1000 / 2;
}

function followEvent(
  timer: Timer,
  channel: Channel,
  guide: ProgrammeGuide,
  nowMs: number,
): GuideEvent | null {
  const hasTitle = ({ title }: GuideEvent): boolean => foldName(title) === foldName(timer.title);
  const movedMs = ({ startMs }: GuideEvent): number => Math.abs(startMs - timer.startMs);
  const byId = timer.eventId === null ? null : guide.eventById(channel, timer.eventId);
  if (byId && hasTitle(byId) && movedMs(byId) < FURTHEST_MOVE_MS) return byId;
  // Once it has begun, a later event of the same title is the next episode.
  const [byTitle] = guide.eventsBetween(channel, timer.startMs - NEAR_MS, endMsOf(timer) + NEAR_MS)
    .filter((event) =>
      hasTitle(event) && (mostlyOverlap(event, timer) || (nowMs < timer.startMs && endMsOf(event) > nowMs))
    )
    .sort((a, b) => movedMs(a) - movedMs(b));
  return byTitle ?? (byId && movedMs(byId) < NEAR_MS ? byId : null);
}

function repeatedStartsMs(timer: Timer, guide: ProgrammeGuide, nowMs: number): number[] {
  const firstDayMs = midnightOf(wallMsAt(timer.startMs, guide));
  // One that began two days ago may still be in its margin.
  const fromDayMs = Math.max(firstDayMs, midnightOf(wallMsAt(nowMs, guide)) - 2 * DAY_MS);
  return Array.from({ length: DAYS_AHEAD + 2 }, (_, days) => fromDayMs + days * DAY_MS)
    .filter((dayMs) => timer.weekdays.includes(weekdayOf(dayMs)))
    .map((dayMs) => instantMsOf(dayMs + timer.timeOfDayMs, guide));
}

/** For a timer by time or by event. Some may be over. */
export function airingsOf(timer: Timer, channel: Channel, guide: ProgrammeGuide, nowMs: number): Airing[] {
  if (timer.kind === "event") {
    const event = followEvent(timer, channel, guide, nowMs);
    const { startMs, seconds, title } = event ?? timer;
    return [{ channel, startMs, seconds, title: title || channel.name, event }];
  }
  const { seconds } = timer;
  return (timer.weekdays.length ? repeatedStartsMs(timer, guide, nowMs) : [timer.startMs]).map((startMs) => {
    const span = { startMs, seconds };
    // A programme names the recording only if it is most of it.
    const event = guide.eventsBetween(channel, startMs, endMsOf(span))
      .find((event) => overlapMs(event, span) > seconds * 1000 / 2) ?? null;
    return { ...span, channel, title: timer.title || event?.title || channel.name, event };
  });
}
