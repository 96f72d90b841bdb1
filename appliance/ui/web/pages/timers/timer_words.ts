import type { TimerSummary } from "../../../../commands/api_types.ts";
import { formatDayAndTime, formatList } from "../../lib/format.ts";
import { LOCALE, t } from "../../lib/i18n.ts";

export const WEEKDAYS = [1, 2, 3, 4, 5, 6, 7];

/** 1 is Monday. */
export function weekdayName(day: number): string {
  // 2024 began on a Monday.
  return new Intl.DateTimeFormat(LOCALE, { weekday: "short" }).format(new Date(2024, 0, day));
}

export function describeRepeat({ kind, weekdays }: TimerSummary): string | null {
  if (kind === "series") return t("Every episode");
  if (weekdays.length === WEEKDAYS.length) return t("Every day");
  return weekdays.length ? formatList(weekdays.map(weekdayName)) : null;
}

export function describeNext({ next, idle }: TimerSummary): string {
  if (next) {
    return next.recording ? t("Recording now") : t("Next: {time}", { time: formatDayAndTime(next.startMs) });
  }
  if (idle === "channel-lost") return t("Its channel is no longer in the list.");
  return idle === "missed" ? t("Its time passed without a recording.") : t("No episode is in the guide yet.");
}
