// A wall time is what a local clock shows, counted as if it were UTC, so that every day has 24 hours.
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

/**
 * A time that happens twice is its first, and one that is skipped is an hour later. Temporal cannot be asked,
 * as the zone may be a bare offset that changes.
 */
export function instantMsOf(wallMs: number, zones: Zones): number {
  const [byOldOffset, byNewOffset] = [wallMs - DAY_MS, wallMs + DAY_MS]
    .map((nearMs) => wallMs - (wallMsAt(nearMs, zones) - nearMs));
  return [byOldOffset, byNewOffset].find((atMs) => wallMsAt(atMs, zones) === wallMs) ?? byOldOffset;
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
  const text = new Date(wallMs).toISOString().slice(0, 16).replace("T", " ");
  return `${shortWeekday(weekdayOf(wallMs))} ${text}`;
}
