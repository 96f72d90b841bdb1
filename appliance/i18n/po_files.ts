// The .po files of a checkout. An executable carries what is made of them here, and no parser.
import { Buffer } from "node:buffer";
import { fileURLToPath } from "node:url";
import { ENGLISH, type Language, messageKey, type Messages } from "./locale.ts";

export const PO_FOLDER: string = fileURLToPath(new URL("./po", import.meta.url));

export interface PoEntry {
  msgctxt?: string;
  msgid: string;
  msgid_plural?: string;
  msgstr: string[];
  comments?: { translator?: string; reference?: string; extracted?: string; flag?: string };
}

export interface PoFile {
  headers: Record<string, string>;
  /** By context, and then by id. */
  translations: Record<string, Record<string, PoEntry>>;
}

export function poTags(folder: string = PO_FOLDER): string[] {
  return [...Deno.readDirSync(folder)].flatMap(({ name }) => /^(.+)\.po$/.exec(name)?.[1] ?? []).sort();
}

/** English, and one for each file, in the order of their names. */
export function poLanguages(folder?: string): Language[] {
  const named = (tag: string): Language => {
    const name = new Intl.DisplayNames(tag, { type: "language" }).of(tag)!;
    return { tag, name: name[0].toUpperCase() + name.slice(1) };
  };
  return [{ tag: ENGLISH.tag, name: ENGLISH.name }, ...poTags(folder).map(named)]
    .sort((a, b) => a.name.localeCompare(b.name, "en"));
}

export async function readPo(tag: string, folder: string = PO_FOLDER): Promise<PoFile> {
  const { po } = await import("gettext-parser");
  return po.parse(Buffer.from(await Deno.readFile(`${folder}/${tag}.po`)), { defaultCharset: "utf-8" });
}

/** Without the header. */
export function entriesOf({ translations }: PoFile): PoEntry[] {
  return Object.values(translations).flatMap((byId) => Object.values(byId)).filter(({ msgid }) => msgid);
}

export function keyOf({ msgid, msgctxt }: PoEntry): string {
  return messageKey({ id: msgid, context: msgctxt });
}

export function isTranslated({ msgstr, comments }: PoEntry): boolean {
  return msgstr.length > 0 && msgstr.every(Boolean) && !/\bfuzzy\b/.test(comments?.flag ?? "");
}

export async function poMessages(tag: string, folder?: string): Promise<Messages> {
  const entries = entriesOf(await readPo(tag, folder)).filter(isTranslated);
  return Object.fromEntries(entries.map((entry) => [keyOf(entry), entry.msgstr]));
}

/** The files that languages.ts reads in an executable, by name. */
export async function packLanguages(folder?: string): Promise<Record<string, string>> {
  const files: Record<string, string> = { "languages.json": JSON.stringify(poLanguages(folder)) };
  for (const tag of poTags(folder)) {
    files[`messages_${tag}.json`] = JSON.stringify(await poMessages(tag, folder));
  }
  return files;
}
