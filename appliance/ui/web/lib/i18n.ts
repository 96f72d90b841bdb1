// Every text that a user sees goes through `t` or `tn`, as a literal and a whole sentence.

export type Placeholders = Record<string, string | number>;

/** For dates and numbers. */
export const LOCALE: string = navigator.language;

const numbers = new Intl.NumberFormat(LOCALE);
const plurals = new Intl.PluralRules("en");

export function t(text: string, values: Placeholders = {}): string {
  return text.replace(/\{(\w+)\}/g, (placeholder, name: string) => {
    const value = values[name] ?? placeholder;
    return typeof value === "number" ? numbers.format(value) : value;
  });
}

/** `{count}` stands for the count. */
export function tn(singular: string, plural: string, count: number, values: Placeholders = {}): string {
  return t(plurals.select(count) === "one" ? singular : plural, { count, ...values });
}
