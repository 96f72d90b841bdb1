// Every text that a user sees goes through `t`, `tn` or `tc`, as a literal and a whole sentence.
import { bestTag, ENGLISH, type Language, Locale, type Message, PLACEHOLDER } from "../../../i18n/locale.ts";
import { preference } from "./store.ts";

export type Placeholders = Record<string, string | number>;

/** The build puts them in the page, each but English with the address of its messages. */
export const LANGUAGES: (Language & { url?: string })[] = JSON.parse(
  document.querySelector<HTMLMetaElement>("meta[name=languages]")!.content,
);

const tags = LANGUAGES.map(({ tag }) => tag);
export const chosenLanguage = preference("language", ["auto", ...tags]);
const tag = bestTag([chosenLanguage.value, ...navigator.languages], tags) ?? ENGLISH.tag;

/** For dates and numbers: the language, with the browser's region for it if it has one. */
export const LOCALE: string = navigator.languages.find((each) => bestTag([each], tags) === tag) ??
  (tag === ENGLISH.tag ? "en-GB" : tag);

const numbers = new Intl.NumberFormat(LOCALE);
export let locale: Locale = ENGLISH;

/** Call it before anything is drawn. If the messages cannot be had, the app stays in English. */
export async function loadMessages(): Promise<void> {
  // Formatters and texts are made once, so another language takes a fresh start.
  chosenLanguage.subscribe(() => location.reload());
  const language = LANGUAGES.find((each) => each.tag === tag)!;
  const messages = language.url &&
    await fetch(language.url).then((response) => response.ok && response.json()).catch(() => null);
  if (messages) locale = new Locale(language, messages);
  document.documentElement.lang = locale.tag;
}

function wordsOf(message: Message, values: Placeholders, count?: number): string {
  return locale.pattern(message, count).replace(PLACEHOLDER, (placeholder, name: string) => {
    const value = values[name] ?? placeholder;
    return typeof value === "number" ? numbers.format(value) : value;
  });
}

export function t(id: string, values: Placeholders = {}): string {
  return wordsOf({ id }, values);
}

/** `{count}` stands for the count. */
export function tn(singular: string, plural: string, count: number, values: Placeholders = {}): string {
  return wordsOf({ id: singular, plural }, { count, ...values }, count);
}

/** For a word that has several meanings. Only translators see `context`. */
export function tc(context: string, id: string, values: Placeholders = {}): string {
  return wordsOf({ id, context }, values);
}
