// Times and lengths, as the screen writes them.
import type { GuideEvent, ProgrammeGuide } from "../../guide/programme_guide.ts";
import { clockText, dateText, durationText } from "../../i18n/formats.ts";
import { joined, t, type Text } from "../../i18n/text.ts";

export const MINUTE_MS = 60_000;

export const twoDigits = (value: number): string => String(value).padStart(2, "0");

export function endMsOf({ startMs, seconds }: Pick<GuideEvent, "startMs" | "seconds">): number {
  return startMs + seconds * 1000;
}

/** "1:02:03", or "2:03". */
export function stopwatchText(seconds: number): string {
  const whole = Math.max(0, Math.floor(seconds)) || 0;
  const [hours, minutes] = [Math.floor(whole / 3600), Math.floor(whole / 60) % 60];
  return `${hours ? `${hours}:${twoDigits(minutes)}` : minutes}:${twoDigits(whole % 60)}`;
}

export function lengthText(seconds: number): Text {
  const minutes = Math.max(1, Math.round(seconds / 60));
  return durationText(Math.floor(minutes / 60), minutes % 60);
}

export class Times {
  constructor(private readonly guide: Pick<ProgrammeGuide, "nowMs" | "timeZoneAt">) {}

  get nowMs(): number {
    return this.guide.nowMs();
  }

  local(atMs: number): Temporal.ZonedDateTime {
    return Temporal.Instant.fromEpochMilliseconds(Math.round(atMs)).toZonedDateTimeISO(
      this.guide.timeZoneAt(atMs),
    );
  }

  clock(atMs: number = this.nowMs): Text {
    const { hour, minute } = this.local(atMs);
    return clockText(hour, minute);
  }

  day(atMs: number): Text {
    const [date, today] = [atMs, this.nowMs].map((ms) => this.local(ms).toPlainDate());
    return [t("Yesterday"), t("Today"), t("Tomorrow")][today.until(date).days + 1] ??
      dateText(date, date.year !== today.year);
  }

  span(event: Pick<GuideEvent, "startMs" | "seconds">): Text {
    return joined([this.clock(event.startMs), this.clock(endMsOf(event))], "–");
  }

  daySpan(event: Pick<GuideEvent, "startMs" | "seconds">): Text {
    return joined([this.day(event.startMs), this.span(event)], " ");
  }

  /** How much of it is over. */
  share({ startMs, seconds }: GuideEvent): number {
    return (this.nowMs - startMs) / (seconds * 1000);
  }
}
