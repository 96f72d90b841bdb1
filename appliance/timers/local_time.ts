// A wall time is what a local clock shows, counted as if it were UTC, so that every day has 24 hours.
import { instantMsOfWall, wallText } from "../../pipeline/base/time_zone.ts";
import { shortWeekday } from "../base/date_names.ts";
import type { ProgrammeGuide } from "../guide/programme_guide.ts";

export type Zones = Pick<ProgrammeGuide, "timeZoneAt">;

export const MINUTE_MS = 60_000;
export const HOUR_MS = 60 * MINUTE_MS;
export const DAY_MS = 24 * HOUR_MS;

export function wallMsAt(atMs: number, zones: Zones): number {
  const zoned = Temporal.Instant.fromEpochMilliseconds(Math.round(atMs)).toZonedDateTimeISO(
    zones.timeZoneAt(atMs),
  );
  return zoned.epochMilliseconds + zoned.offsetNanoseconds / 1e6;
}

/** A time that happens twice is its first, and one that is skipped is an hour later. */
export function instantMsOf(wallMs: number, zones: Zones): number {
  return instantMsOfWall(wallMs, (atMs) => wallMsAt(atMs, zones));
}

export function midnightOf(wallMs: number): number {
  return Math.floor(wallMs / DAY_MS) * DAY_MS;
}

/** 1 is Monday. */
export function weekdayOf(wallMs: number): number {
  return new Date(wallMs).getUTCDay() || 7;
}

/** As in "Sat 2027-03-27 20:15". */
export function localText(atMs: number, zones: Zones): string {
  const wallMs = wallMsAt(atMs, zones);
  return `${shortWeekday(weekdayOf(wallMs))} ${wallText(wallMs)}`;
}
