// The names of weekdays and months, for output.

const LOCALE = "en-US";
/** Made on first use: the first one loads locale data, which start-up should not wait for. */
const formats: { weekday?: Intl.DateTimeFormat; month?: Intl.DateTimeFormat } = {};

function shortName(part: "weekday" | "month", atMs: number): string {
  formats[part] ??= new Intl.DateTimeFormat(LOCALE, { [part]: "short", timeZone: "UTC" });
  return formats[part].format(atMs);
}

/** "Mon" for 1, up to "Sun" for 7. */
export function shortWeekday(weekday: number): string {
  // 2024 began on a Monday.
  return shortName("weekday", Date.UTC(2024, 0, weekday));
}

/** "Jan" for 1. */
export function shortMonth(month: number): string {
  return shortName("month", Date.UTC(2024, month - 1));
}
