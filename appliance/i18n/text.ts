// The screen's texts. They are values, put into words when drawn, so the language can change at any time.
import { ENGLISH, type Locale, type Message, PLACEHOLDER } from "./locale.ts";

export class Phrase {
  constructor(readonly wordsIn: (locale: Locale) => string) {}

  /** English, for `status`. */
  toString(): string {
    return this.wordsIn(ENGLISH);
  }
}

/** A string is the same in every language: a name, a title, or digits. */
export type Text = string | Phrase;
export type Placeholders = Record<string, Text | number>;

export function wordsOf(text: Text, locale: Locale): string {
  return typeof text === "string" ? text : text.wordsIn(locale);
}

function phraseOf(message: Message, values: Placeholders, count?: number): Phrase {
  return new Phrase((locale) =>
    locale.pattern(message, count).replace(PLACEHOLDER, (placeholder, name: string) => {
      const value = values[name] ?? placeholder;
      return typeof value === "number" ? locale.number(value) : wordsOf(value, locale);
    })
  );
}

/** `id` is a literal, and a whole sentence or label. */
export function t(id: string, values: Placeholders = {}): Phrase {
  return phraseOf({ id }, values);
}

/** `{count}` stands for the count. */
export function tn(singular: string, plural: string, count: number, values: Placeholders = {}): Phrase {
  return phraseOf({ id: singular, plural }, { count, ...values }, count);
}

/** For a word that has several meanings. Only translators see `context`. */
export function tc(context: string, id: string, values: Placeholders = {}): Phrase {
  return phraseOf({ id, context }, values);
}

/** Facts or sentences side by side, without the empty ones. Not for the parts of one sentence. */
export function joined(parts: (Text | null | undefined | false)[], separator: string = "  ·  "): Phrase {
  return new Phrase((locale) =>
    parts.map((part) => part && wordsOf(part, locale)).filter(Boolean).join(separator)
  );
}

/** "A, B and C". */
export function listOf(items: Text[]): Phrase {
  return new Phrase((locale) =>
    locale.cached("list", (tag) => new Intl.ListFormat(locale.isEnglish ? "en-GB" : tag))
      .format(items.map((item) => wordsOf(item, locale)))
  );
}

/** For what is said more exactly, or made more cheaply, in English alone. */
export function inEnglishOr(english: Text, other: Text): Phrase {
  return new Phrase((locale) => wordsOf(locale.isEnglish ? english : other, locale));
}
