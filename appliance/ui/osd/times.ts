// Times and lengths, as the screen writes them.
import { shortMonth, shortWeekday } from "../../base/date_names.ts";
import type { GuideEvent, ProgrammeGuide } from "../../guide/programme_guide.ts";

export const MINUTE_MS = 60_000;

const twoDigits = (value: number): string => String(value).padStart(2, "0");

export function endMsOf({ startMs, seconds }: Pick<GuideEvent, "startMs" | "seconds">): number {
  return startMs + seconds * 1000;
}

/** "1:02:03", or "2:03". */
export function stopwatchText(seconds: number): string {
  const whole = Math.max(0, Math.floor(seconds)) || 0;
  const [hours, minutes] = [Math.floor(whole / 3600), Math.floor(whole / 60) % 60];
  return `${hours ? `${hours}:${twoDigits(minutes)}` : minutes}:${twoDigits(whole % 60)}`;
}

export function lengthText(seconds: number): string {
  const minutes = Math.max(1, Math.round(seconds / 60));
  const hours = Math.floor(minutes / 60);
  return [hours && `${hours} h`, minutes % 60 && `${minutes % 60} min`].filter(Boolean).join(" ");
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

  clock(atMs: number = this.nowMs): string {
    const { hour, minute } = this.local(atMs);
    return `${twoDigits(hour)}:${twoDigits(minute)}`;
  }

  day(atMs: number): string {
    const [date, today] = [atMs, this.nowMs].map((ms) => this.local(ms).toPlainDate());
    const year = date.year === today.year ? "" : ` ${date.year}`;
    return ["Yesterday", "Today", "Tomorrow"][today.until(date).days + 1] ??
      `${shortWeekday(date.dayOfWeek)} ${date.day} ${shortMonth(date.month)}${year}`;
  }

  span(event: Pick<GuideEvent, "startMs" | "seconds">): string {
    return `${this.clock(event.startMs)}–${this.clock(endMsOf(event))}`;
  }

  daySpan(event: Pick<GuideEvent, "startMs" | "seconds">): string {
    return `${this.day(event.startMs)} ${this.span(event)}`;
  }

  /** How much of it is over. */
  share({ startMs, seconds }: GuideEvent): number {
    return (this.nowMs - startMs) / (seconds * 1000);
  }
}
