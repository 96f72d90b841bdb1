// A language's messages, and its way with numbers. The web app runs this too, so it imports nothing.

/** By `messageKey`. A message has one text, or one for each plural form. */
export type Messages = Record<string, string[]>;

export interface Language {
  /** As in BCP 47: "de", or "pt-BR". */
  tag: string;
  /** In the language itself. */
  name: string;
}

export interface Message {
  id: string;
  context?: string;
  plural?: string;
}

const PLURAL_CATEGORIES = ["zero", "one", "two", "few", "many", "other"];
export const PLACEHOLDER = /\{(\w+)\}/g;

/** As gettext makes it. */
export function messageKey({ id, context }: Message): string {
  return context ? `${context}\x04${id}` : id;
}

/** It uses `Intl` only when asked to, since the first use loads locale data. */
export class Locale implements Language {
  readonly tag: string;
  readonly name: string;
  readonly #made = new Map<string, unknown>();

  constructor({ tag, name }: Language, readonly messages: Messages = {}) {
    this.tag = tag;
    this.name = name;
  }

  get isEnglish(): boolean {
    return this.tag === "en";
  }

  /** Keeps what `make` returns: a formatter takes far longer to make than to use. */
  cached<Made>(key: string, make: (tag: string) => Made): Made {
    if (!this.#made.has(key)) this.#made.set(key, make(this.tag));
    return this.#made.get(key) as Made;
  }

  get #plurals(): Intl.PluralRules {
    return this.cached("plurals", (tag) => new Intl.PluralRules(tag));
  }

  /** The categories of everyday whole numbers, in the order of a .po file's forms. */
  get pluralForms(): string[] {
    return this.cached("forms", () => {
      const used = new Set<string>(Array.from({ length: 200 }, (_, count) => this.#plurals.select(count)));
      return PLURAL_CATEGORIES.filter((category) => used.has(category));
    });
  }

  /** With its placeholders. A message that has no translation is in English. */
  pattern(message: Message, count: number = 1): string {
    const key = messageKey(message);
    if (!Object.hasOwn(this.messages, key)) return count === 1 ? message.id : message.plural ?? message.id;
    // Any other category, such as that of millions in French, takes the last form.
    const form = message.plural ? this.pluralForms.indexOf(this.#plurals.select(count)) : 0;
    return this.messages[key].at(form) ?? this.messages[key].at(-1)!;
  }

  number(value: number): string {
    if (this.isEnglish || (Number.isInteger(value) && value >= 0 && value < 1000)) return String(value);
    return this.cached("number", (tag) => new Intl.NumberFormat(tag)).format(value);
  }
}

export const ENGLISH: Locale = new Locale({ tag: "en", name: "English" });

/** The first of `wanted` that is among `tags`, by its language alone if need be. "de_AT.UTF-8" will do. */
export function bestTag(wanted: readonly string[], tags: readonly string[]): string | undefined {
  const languageOf = (tag: string): string => tag.split("-")[0];
  for (const each of wanted) {
    const asked = each.replace(/[.@].*/, "").replaceAll("_", "-").toLowerCase();
    const found = tags.find((tag) => tag.toLowerCase() === asked) ??
      tags.find((tag) => tag === languageOf(asked)) ??
      tags.find((tag) => languageOf(tag) === languageOf(asked));
    if (found) return found;
  }
}
