// Names, dates and numbers, as each language writes them.
import { shortMonth, shortWeekday } from "../base/date_names.ts";
import type { Locale } from "./locale.ts";
import { Phrase } from "./text.ts";

function displayName(type: "language" | "region", code: string): Phrase {
  return new Phrase((locale) => {
    const name = locale.cached(type, (tag) => new Intl.DisplayNames(tag, { type })).of(code) ?? code;
    // Many languages write "français", but a label begins with a capital.
    return name === code ? name : name[0].toUpperCase() + name.slice(1);
  });
}

/** `code` has two letters or three. */
export function languageName(code: string): Phrase {
  return displayName("language", code);
}

export function countryName(code: string): Phrase {
  return displayName("region", code);
}

function dateIn(locale: Locale, utcMs: number, parts: Intl.DateTimeFormatOptions): string {
  const make = (tag: string): Intl.DateTimeFormat =>
    new Intl.DateTimeFormat(tag, { ...parts, timeZone: "UTC" });
  return locale.cached(JSON.stringify(parts), make).format(utcMs);
}

/** "Mon" for 1, up to "Sun" for 7. */
export function weekdayName(weekday: number): Phrase {
  // 2024 began on a Monday.
  return new Phrase((locale) =>
    locale.isEnglish
      ? shortWeekday(weekday)
      : dateIn(locale, Date.UTC(2024, 0, weekday), { weekday: "short" })
  );
}

/** "Sun 29 Mar". */
export function dateText({ year, month, day, dayOfWeek }: Temporal.PlainDate, withYear: boolean): Phrase {
  return new Phrase((locale) =>
    locale.isEnglish
      ? `${shortWeekday(dayOfWeek)} ${day} ${shortMonth(month)}${withYear ? ` ${year}` : ""}`
      : dateIn(locale, Date.UTC(year, month - 1, day), {
        weekday: "short",
        day: "numeric",
        month: "short",
        year: withYear ? "numeric" : undefined,
      })
  );
}

/** "06:50". The clock has 24 hours in every language, as the guide's columns have no room for more. */
export function clockText(hour: number, minute: number): Phrase {
  return new Phrase((locale) =>
    locale.isEnglish
      ? [hour, minute].map((part) => String(part).padStart(2, "0")).join(":")
      : dateIn(locale, Date.UTC(2024, 0, 1, hour, minute), {
        hour: "2-digit",
        minute: "2-digit",
        hourCycle: "h23",
      })
  );
}

function numberIn(locale: Locale, value: number, options: Intl.NumberFormatOptions): string {
  return locale.cached(JSON.stringify(options), (tag) => new Intl.NumberFormat(tag, options)).format(value);
}

/** "1 h 30 min". */
export function durationText(hours: number, minutes: number): Phrase {
  return new Phrase((locale) => {
    const part = (value: number, unit: string, english: string): string =>
      locale.isEnglish ? `${value} ${english}` : numberIn(locale, value, { style: "unit", unit });
    return [hours && part(hours, "hour", "h"), minutes && part(minutes, "minute", "min")]
      .filter(Boolean).join(" ");
  });
}

const fixed = (digits: number): Intl.NumberFormatOptions => ({
  minimumFractionDigits: digits,
  maximumFractionDigits: digits,
});

export function decimal(value: number, digits: number): Phrase {
  return new Phrase((locale) =>
    (locale.isEnglish ? value.toFixed(digits) : numberIn(locale, value, fixed(digits))).replace("-", "−")
  );
}

/** "50%" for 0.5. */
export function percent(share: number, digits: number = 0): Phrase {
  return new Phrase((locale) =>
    locale.isEnglish
      ? `${(100 * share).toFixed(digits)}%`
      : numberIn(locale, share, { style: "percent", ...fixed(digits) })
  );
}
