// Dates, times, sizes and numbers, in the browser's locale and time zone.
import { LOCALE, t } from "./i18n.ts";

/** Milliseconds since 1970, or ISO 8601. */
export type Time = number | string;

export const MINUTE_MS = 60_000;
export const HOUR_MS = 60 * MINUTE_MS;
export const DAY_MS = 24 * HOUR_MS;

const clock = new Intl.DateTimeFormat(LOCALE, { timeStyle: "short" });
const date = new Intl.DateTimeFormat(LOCALE, { weekday: "short", day: "numeric", month: "short" });
const dateWithYear = new Intl.DateTimeFormat(LOCALE, { dateStyle: "medium" });
const relative = new Intl.RelativeTimeFormat(LOCALE, { numeric: "auto" });
const numbers = new Intl.NumberFormat(LOCALE, { maximumFractionDigits: 1 });
const percent = new Intl.NumberFormat(LOCALE, { style: "percent" });

/** A line never breaks between the number and its unit. */
const inUnit = (value: number, unit: string, maximumFractionDigits = 0): string =>
  value.toLocaleString(LOCALE, { style: "unit", unit, maximumFractionDigits }).replaceAll(" ", "\xa0");

/** The local midnight before `time`, moved by `days`. */
export function startOfDay(time: Time, days = 0): number {
  const day = new Date(time);
  return new Date(day.getFullYear(), day.getMonth(), day.getDate() + days).getTime();
}

export const formatTime = (time: Time): string => clock.format(new Date(time));

/** "Today", "Tomorrow", or a date. */
export function formatDay(time: Time): string {
  const days = Math.round((startOfDay(time) - startOfDay(Date.now())) / DAY_MS);
  if (Math.abs(days) > 1) return (Math.abs(days) > 180 ? dateWithYear : date).format(new Date(time));
  return relative.format(days, "day").replace(/^./u, (first) => first.toLocaleUpperCase(LOCALE));
}

export function formatDayAndTime(time: Time): string {
  return t("{day}, {time}", { day: formatDay(time), time: formatTime(time) });
}

/** Times of day only. Intl's own ranges add dates across midnight. */
export function formatSpan(start: Time, end: Time): string {
  return t("{start}–{end}", { start: formatTime(start), end: formatTime(end) });
}

export function formatDuration(durationMs: number): string {
  if (durationMs < MINUTE_MS) return inUnit(durationMs / 1000, "second");
  const minutes = Math.round(durationMs / MINUTE_MS);
  const parts = [
    minutes >= 60 ? inUnit(Math.floor(minutes / 60), "hour") : "",
    minutes % 60 ? inUnit(minutes % 60, "minute") : "",
  ];
  return new Intl.ListFormat(LOCALE, { type: "unit", style: "narrow" }).format(parts.filter(Boolean));
}

export function formatBytes(bytes: number): string {
  const units = ["kilobyte", "megabyte", "gigabyte", "terabyte"];
  const index = Math.min(units.length - 1, Math.max(0, Math.floor(Math.log10(bytes) / 3) - 1));
  const value = bytes / 1000 ** (index + 1);
  return inUnit(value, units[index], value < 10 ? 1 : 0);
}

export const formatNumber = (value: number): string => numbers.format(value);
export const formatPercent = (fraction: number): string => percent.format(fraction);
export const formatList = (items: string[]): string => new Intl.ListFormat(LOCALE).format(items);
