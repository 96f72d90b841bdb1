// Brings a .po file up to date with the source's messages, and says what it lacks.
import { po } from "gettext-parser";
import { Locale, messageKey } from "../../appliance/i18n/locale.ts";
import { entriesOf, isTranslated, keyOf, type PoEntry, type PoFile } from "../../appliance/i18n/po_files.ts";
import { placeholdersIn, type SourceMessage } from "./extract.ts";

/** Yagi takes plural rules from `Intl`. Editors and msgfmt take them from the header, which has one of these. */
const PLURAL_RULES = [
  "0",
  "(n != 1)",
  "(n > 1)",
  "(n==1 ? 0 : n>=2 && n<=4 ? 1 : 2)",
  "(n==1 ? 0 : n%10>=2 && n%10<=4 && (n%100<12 || n%100>14) ? 1 : 2)",
  "(n%10==1 && n%100!=11 ? 0 : n%10>=2 && n%10<=4 && (n%100<12 || n%100>14) ? 1 : 2)",
];
const COUNTS = Array.from({ length: 200 }, (_, count) => count);

/** The form that each of `COUNTS` takes. */
function formsOf(tag: string): number[] {
  const [{ pluralForms }, rules] = [new Locale({ tag, name: tag }), new Intl.PluralRules(tag)];
  return COUNTS.map((count) => pluralForms.indexOf(rules.select(count)));
}

function headersFor(tag: string, forms: number[]): Record<string, string> {
  const rule = PLURAL_RULES.find((rule) => {
    const formOf = new Function("n", `return Number(${rule})`);
    return forms.every((form, count) => form === formOf(count));
  });
  return {
    "Project-Id-Version": "Yagi",
    "PO-Revision-Date": `${new Date().toISOString().slice(0, 16).replace("T", " ")}+0000`,
    "Last-Translator": "A language model",
    "Language-Team": "none",
    "Language": tag.replace("-", "_"),
    "MIME-Version": "1.0",
    "Content-Type": "text/plain; charset=utf-8",
    "Content-Transfer-Encoding": "8bit",
    "Plural-Forms": `nplurals=${new Set(forms).size}; plural=${rule ?? "EXPRESSION"};`,
  };
}

/** The file's new text. It keeps the translations, and drops those that the source no longer has. */
export function merge(tag: string, file: PoFile | null, messages: SourceMessage[]): string {
  const forms = formsOf(tag);
  const known = new Map(file ? entriesOf(file).map((entry) => [keyOf(entry), entry]) : []);
  const header = file?.translations[""]?.[""] ?? { msgid: "", msgstr: [] };
  const translations: PoFile["translations"] = { "": { "": header } };
  const order = new Map(messages.map((message, index) => [messageKey(message), index]));
  for (const message of messages) {
    const { id, context, plural, paths, comments } = message;
    const old = known.get(messageKey(message));
    const isFuzzy = /\bfuzzy\b/.test(old?.comments?.flag ?? "") ||
      (old?.msgstr.some(Boolean) && old.msgid_plural !== plural);
    const hasPlaceholders = placeholdersIn(id + (plural ?? "")).length > 0;
    (translations[context ?? ""] ??= {})[id] = {
      msgctxt: context,
      msgid: id,
      msgid_plural: plural,
      msgstr: Array.from({ length: plural ? new Set(forms).size : 1 }, (_, form) => old?.msgstr[form] ?? ""),
      comments: {
        translator: old?.comments?.translator,
        extracted: comments.join("\n"),
        reference: paths.join("\n"),
        flag: [isFuzzy && "fuzzy", hasPlaceholders && "python-brace-format"].filter(Boolean).join(", "),
      },
    };
  }
  const headers = { ...headersFor(tag, forms), ...file?.headers };
  const sort = (a: PoEntry, b: PoEntry): number => order.get(keyOf(a))! - order.get(keyOf(b))!;
  return `${po.compile({ charset: "utf-8", headers, translations }, { foldLength: 0, sort })}`.trimEnd() +
    "\n";
}

/** One line for each message, plural form or placeholder that is missing or too many. */
export function problemsOf(tag: string, file: PoFile, messages: SourceMessage[]): string[] {
  const forms = formsOf(tag);
  const entries = new Map(entriesOf(file).map((entry) => [keyOf(entry), entry]));
  return messages.flatMap((message) => {
    const { id, plural, context } = message;
    const entry = entries.get(messageKey(message));
    const say = (problem: string): string => `${tag}: "${id}"${context ? ` (${context})` : ""} ${problem}`;
    if (!entry || !isTranslated(entry)) return [say("is not translated")];
    const formCount = plural ? new Set(forms).size : 1;
    if (entry.msgstr.length !== formCount) return [say(`needs ${formCount} forms`)];
    const wanted = placeholdersIn(id + (plural ?? ""));
    return entry.msgstr.flatMap((text, form) => {
      const given = placeholdersIn(text);
      // A form that only one number takes may spell it out.
      const mayOmitCount = plural && forms.filter((each) => each === form).length === 1;
      return [
        ...wanted.filter((name) => !given.includes(name) && !(name === "count" && mayOmitCount))
          .map((name) => say(`lacks {${name}}`)),
        ...given.filter((name) => !wanted.includes(name)).map((name) => say(`has an unknown {${name}}`)),
      ];
    });
  });
}
