// The values in channel lists that are no part of a tuning.
import { badValue } from "../../pipeline/tuner/text/tuning_values.ts";

/** From such as "1", "+1.5", "-2,5" and "5:30". */
export function shiftHoursOf(text: string): number | undefined {
  const [, sign, hours, minutes = 0] = /^([+\u2212-]?)(\d+(?:[.,]\d+)?)(?::([0-5]\d))?$/.exec(text) ?? [];
  const shift = Number(hours?.replace(",", ".")) + Number(minutes) / 60;
  if (!(shift <= 48)) throw badValue("tvg-shift", text, "a number of hours up to 48");
  return (sign && sign !== "+" ? -shift : shift) || undefined;
}

/** Replaces control characters and line breaks, and limits the length. */
export function oneLine(text: string): string {
  return text.replace(/[\p{Cc}\u2028\u2029\u202a-\u202e\u2066-\u2069]/gu, " ").trim().slice(0, 1000)
    .toWellFormed();
}

/** Replaces each ASCII delimiter by its full-width form. It looks alike, and a search by name folds it back. */
export function withoutDelimiters(text: string, delimiters: RegExp): string {
  return oneLine(text).replace(
    delimiters,
    (character) => String.fromCharCode(character.charCodeAt(0) + 0xfee0),
  );
}
