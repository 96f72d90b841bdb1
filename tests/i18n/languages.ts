// The languages to test in: the real ones, and a pseudo-language that shows what is untranslated or too long.
import { findLocale, listLanguages } from "../../appliance/i18n/languages.ts";
import { Locale, messageKey } from "../../appliance/i18n/locale.ts";

const LETTERS = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ";
const ACCENTED = "áþçðéƒğĥíĵķĺɱñóṕǫŕšţúṽŵẋýžÁḂÇĎÉḞĞĤÍĴĶĹṀÑÓṔǪŔŠŢÚṼŴẊÝŽ";
const GROWTH = 0.4;

/** With no plain letter left outside its placeholders. It grows by doubled letters, so its words are longer too. */
export function pseudoText(text) {
  const parts = text.split(/(\{\w+\})/);
  const words = parts.filter((_, index) => index % 2 === 0).join("");
  const letters = words.replace(/[^a-z]/gi, "").length;
  const extra = Math.max(0, Math.ceil(words.length * GROWTH) - "[]".length);
  let seen = 0;
  const extraBy = (count) => Math.floor(count * extra / letters);
  const accented = (letter) => ACCENTED[LETTERS.indexOf(letter)].repeat(1 - extraBy(seen) + extraBy(++seen));
  return `[${parts.map((part, index) => index % 2 ? part : part.replace(/[a-z]/gi, accented)).join("")}]`;
}

let pseudo;

/** It passes for Greek, so that what `Intl` writes has no plain letters either. */
async function pseudoLocale() {
  const { extractMessages } = await import("../../tools/translations/extract.ts");
  const messages = extractMessages().map((message) => [
    messageKey(message),
    [message.id, message.plural].filter(Boolean).map(pseudoText),
  ]);
  return new Locale({ tag: "el", name: pseudoText("Pseudo") }, Object.fromEntries(messages));
}

export async function localeNamed(name) {
  const locale = await (name === "pseudo" ? pseudo ??= pseudoLocale() : findLocale([name]));
  if (!locale) throw new Error(`There is no language "${name}"`);
  return locale;
}

/** All, or those in YAGI_LANGUAGES, such as "de,pseudo". */
export async function languageNames() {
  return Deno.env.get("YAGI_LANGUAGES")?.split(",") ??
    ["pseudo", ...(await listLanguages()).map(({ tag }) => tag)];
}

/** The runs of two or more plain letters. In the pseudo-language each is data, or has not been translated. */
export function plainWords(text) {
  return text.match(/[a-z]{2,}/gi) ?? [];
}

/** Splits off the arguments such as `--name=value` and `--name`. */
export function flagsOf(args) {
  const flags = args.filter((arg) => arg.startsWith("--")).map((arg) => arg.slice(2).split("="));
  return {
    flags: Object.fromEntries(flags.map(([name, value = true]) => [name, value])),
    rest: args.filter((arg) => !arg.startsWith("--")),
  };
}
