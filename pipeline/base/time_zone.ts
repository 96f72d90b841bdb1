// The box's time zone. `Date` and `Temporal` know zones by name only, and take a POSIX rule or a path for UTC, so
// libc is asked. A wall time is what a local clock shows, counted as if it were UTC.
import { lazy } from "../../ffi/library.ts";
import { utcOffsetSeconds } from "../../ffi/local_time.ts";

const MINUTE_MS = 60_000;
const DAY_MS = 24 * 60 * MINUTE_MS;
const UTC_NAME = /^(Etc\/)?(UTC|UCT|GMT|Universal|Zulu|Unknown)$/;
/** How a POSIX rule begins: the name of standard time, and its offset. */
const POSIX_RULE = /^([a-z]{3,}|<[\w+-]{3,}>)[+-]?\d/i;

/** `TZ`, if it is neither a rule nor a zone file. libc then silently uses UTC. */
function zoneUnknownToLibc(): string | null {
  const name = Deno.env.get("TZ")?.replace(/^:/, "");
  if (!name || POSIX_RULE.test(name) || UTC_NAME.test(name)) return null;
  const path = name.startsWith("/") ? name : `${Deno.env.get("TZDIR") || "/usr/share/zoneinfo"}/${name}`;
  try {
    using file = Deno.openSync(path);
    const magic = new Uint8Array(4);
    file.readSync(magic);
    return String.fromCharCode(...magic) === "TZif" ? null : name;
  } catch {
    return name;
  }
}

/** Deno's own zones serve a box without tzdata, and a program that may not use FFI. */
const asksLibc = lazy(() =>
  (["ffi", "env"] as const).every((name) => Deno.permissions.querySync({ name }).state === "granted") &&
  zoneUnknownToLibc() === null
);

/** In whole minutes, as every zone has had since 1972. */
function offsetMsAt(atMs: number): number {
  if (!Number.isFinite(atMs)) return NaN;
  const minutes = asksLibc()
    ? utcOffsetSeconds(Math.floor(atMs / 1000)) / 60
    : -new Date(atMs).getTimezoneOffset();
  return Math.round(minutes) * MINUTE_MS;
}

export function boxWallMsAt(atMs: number): number {
  return atMs + offsetMsAt(atMs);
}

/** A wall time that happens twice is its first, and one that is skipped is an hour later. */
export function instantMsOfWall(wallMs: number, wallMsAt: (atMs: number) => number = boxWallMsAt): number {
  const [byOldOffset, byNewOffset] = [wallMs - DAY_MS, wallMs + DAY_MS]
    .map((nearMs) => wallMs - (wallMsAt(nearMs) - nearMs));
  return [byOldOffset, byNewOffset].find((atMs) => wallMsAt(atMs) === wallMs) ?? byOldOffset;
}

/** As in "2027-03-27 20:15". */
export function wallText(wallMs: number): string {
  return new Date(wallMs).toISOString().slice(0, 16).replace("T", " ");
}

/** The offset as `Temporal` takes it for a zone, such as "+01:00". */
export function boxZoneAt(atMs: number): string {
  const offsetMs = offsetMsAt(atMs);
  return `${offsetMs < 0 ? "-" : "+"}${wallText(Math.abs(offsetMs) % DAY_MS).slice(11)}`;
}

/** Whether no zone has been chosen. London in winter and Reykjavik have one. */
export function isBoxOnUtc(): boolean {
  const seasonsMs = [0, 91, 182, 273].map((days) => Date.now() + days * DAY_MS);
  return seasonsMs.every((atMs) => offsetMsAt(atMs) === 0) && UTC_NAME.test(Temporal.Now.timeZoneId());
}

/** What to tell the user if `TZ` is not understood. */
export function timeZoneWarning(): string | null {
  const name = zoneUnknownToLibc();
  if (name === null || !isBoxOnUtc()) return null;
  return `The time zone TZ=${JSON.stringify(name)} is not known, and is ignored: ` +
    "write a name such as Europe/Berlin, or a rule such as CET-1CEST,M3.5.0,M10.5.0/3";
}
