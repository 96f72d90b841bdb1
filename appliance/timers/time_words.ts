// The words for times, lengths and days in a timer's command.

/** Part of the command's syntax, and so the same in every language. */
const WEEKDAY_WORDS = ["monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"];
const CLOCK = /^([01]?\d|2[0-4]):([0-5]\d)(?::([0-5]\d))?$/;
const TWELVE_HOUR_CLOCK = /^(0?[1-9]|1[0-2])(?:[:.]([0-5]\d))? ?([ap])\.?m\.?$/i;
const UNIT = "h(?:ours?|rs?)?|m(?:in(?:ute)?s?)?|s(?:ec(?:ond)?s?)?";
const LENGTH_PART = new RegExp(String.raw`(\d+(?:\.\d+)?) ?(${UNIT})`, "gi");
const LENGTH = new RegExp(`^(?:${LENGTH_PART.source})+$`, "i");
const UNIT_SECONDS: Record<string, number> = { h: 3600, m: 60, s: 1 };

/** Such as 21.45, 9pm, 1h30, 20:15-21:00, 2027-03-14 and 24/12. */
const NUMERIC_TIME = new RegExp(
  String.raw`^[+-]?\d+(([:./-]\d+)+\.?([ap]\.?m\.?|h)?|([ap]\.?m\.?)|(\.\d+)?(${UNIT})(\d+(${UNIT})?)*)$`,
  "i",
);
/** Words that belong to the time before them. */
const TIME_SUFFIX = new RegExp(
  `^([ap]\\.?m\\.?|o'clock|uhr|utc|gmt|bst|[cew]es?t|[ecmp][sd]t|${UNIT})$`,
  "i",
);
const DAY_WORD =
  /^(now|today|tonight|tomorrow|yesterday|noon|midnight|every(day)?|(dai|night|week|month)ly|week(day|end)s?)$/;
const MONTH =
  /^(jan(uary)?|feb(ruary)?|mar(ch)?|apr(il)?|may|june?|july?|aug(ust)?|sep(t|tember)?|oct(ober)?|(nov|dec)(ember)?)$/i;
const DAY_OF_MONTH = /^\d\d?(\.|st|nd|rd|th)?$/;
const LINKING_WORD = /^(on|at|next|this|each|until|till|to|for|and|[+-])$/;

export interface TimeOfDay {
  sinceMidnightMs: number;
  /** "am" or "pm", if it was written with one. */
  half: string | null;
  /** It has neither, and could be in either half of the day. */
  mayBeEitherHalf: boolean;
}

/** 0 for a word that is no weekday. */
export function weekdayIn(word: string): number {
  return word.length < 3 ? 0 : WEEKDAY_WORDS.findIndex((name) => name.startsWith(word)) + 1;
}

/** Takes "20:15", "8:15pm" or "8 pm" from the front. With null, no word has been taken. */
export function takeTimeOfDay(words: string[]): TimeOfDay | null {
  for (const count of [2, 1]) {
    const [, hours, minutes = 0, letter] = TWELVE_HOUR_CLOCK.exec(words.slice(0, count).join(" ")) ?? [];
    if (!hours) continue;
    words.splice(0, count);
    const half = `${letter.toLowerCase()}m`;
    const hour = Number(hours) % 12 + (half === "pm" ? 12 : 0);
    return { sinceMidnightMs: (hour * 60 + Number(minutes)) * 60_000, half, mayBeEitherHalf: false };
  }
  const [, hours, minutes, seconds = 0] = CLOCK.exec(words[0] ?? "") ?? [];
  if (!hours) return null;
  words.shift();
  return {
    sinceMidnightMs: ((Number(hours) * 60 + Number(minutes)) * 60 + Number(seconds)) * 1000,
    half: null,
    mayBeEitherHalf: /^([1-9]|1[0-2])$/.test(hours),
  };
}

/** Takes "90m", "1h 30m" or "2 hours" from the front. 0 if there is none; a bare 30 is none. */
export function takeLengthSeconds(words: string[]): number {
  let seconds = 0;
  let lastUnitSeconds = Infinity;
  while (true) {
    // After a first part, "60 Minutes" is more likely a title.
    const mayBeTwoWords = /^[\d.]+$/.test(words[0] ?? "") && (seconds === 0 || /^[a-z]/.test(words[1] ?? ""));
    const count = mayBeTwoWords ? 2 : 1;
    const text = words.slice(0, count).join(" ");
    if (!LENGTH.test(text)) return seconds;
    let moreSeconds = 0;
    for (const [, number, unit] of text.matchAll(LENGTH_PART)) {
      const unitSeconds = UNIT_SECONDS[unit[0].toLowerCase()];
      if (unitSeconds >= lastUnitSeconds) return seconds;
      lastUnitSeconds = unitSeconds;
      moreSeconds += Number(number) * unitSeconds;
    }
    seconds += moreSeconds;
    words.splice(0, count);
  }
}

/** Also "mondays", "mon,thu" and "mon-fri". */
function isDayWord(word: string): boolean {
  const plain = word.toLowerCase().replace(/[.,]$/, "");
  return DAY_WORD.test(plain) || plain.split(/[,-]/).every((part) => weekdayIn(part.replace(/days$/, "day")));
}

/**
 * The words at either end of a title that look like a time, a length or a day, or null if there are none.
 * With `hasDay`, a capitalised day among other words is part of a name, such as "Saturday Night Live".
 */
export function timeWordsInTitle(title: string[], hasDay: boolean): string | null {
  if (title.length === 0) return null;
  const front = LINKING_WORD.test(title[0]) && title.length > 1 ? title.slice(1) : title;
  for (const [first, second = ""] of [front, title.slice(-2)]) {
    const isLength = /^\d+$/.test(first) && TIME_SUFFIX.test(second);
    const isDate = (DAY_OF_MONTH.test(first) && MONTH.test(second)) ||
      (MONTH.test(first) && DAY_OF_MONTH.test(second));
    if (isLength || isDate) return `${first} ${second}`;
  }
  if (TIME_SUFFIX.test(title[0]) && !/^[A-Z]$/.test(title[0])) return title[0];
  const isInName = (word: string): boolean => hasDay && title.length > 1 && /^[A-Z][a-z]/.test(word);
  const isSuspect = (word: string): boolean =>
    NUMERIC_TIME.test(word) || (isDayWord(word) && !isInName(word));
  if (isSuspect(front[0])) return front[0];
  const last = title.at(-1)!;
  return isSuspect(last) || /^[ap]\.?m\.?$/.test(last) ? last : null;
}
