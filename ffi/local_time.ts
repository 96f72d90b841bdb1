// libc's idea of local time, which follows TZ, TZDIR and /etc/localtime.
import { lazy, openLibrary } from "./library.ts";

const SYMBOLS = {
  localtime_r: { parameters: ["buffer", "buffer"], result: "pointer" }, // const time_t *, struct tm *
  timegm: { parameters: ["buffer"], result: "i64" }, // struct tm *
} as const;

const libc = lazy(() => openLibrary("libc.so.6", "libc6", SYMBOLS));
const time = new BigInt64Array(1);
/** Several times the size of a `struct tm`, whose fields only libc reads. */
const brokenDown = new BigInt64Array(32);

/** How far local time is ahead of UTC at that time. */
export function utcOffsetSeconds(epochSeconds: number): number {
  time[0] = BigInt(epochSeconds);
  if (!libc().localtime_r(time, brokenDown)) return 0;
  return Number(libc().timegm(brokenDown)) - epochSeconds;
}
