// The languages that there are, and which of them is wanted.
import { bestTag, ENGLISH, type Language, Locale, type Messages } from "./locale.ts";

const IS_CHECKOUT = !Deno.build.standalone && import.meta.url.endsWith(".ts");
const locales = new Map<string, Locale>([[ENGLISH.tag, ENGLISH]]);
let languages: Language[] | undefined;

/** By an address that a bundler cannot follow, which keeps the parser out of the executable. */
function poFiles(): Promise<typeof import("./po_files.ts")> {
  return import(new URL("po_files.ts", import.meta.url).href);
}

/** Where tools/executable puts it: see `generated` in program.ts. */
async function readPacked<Contents>(name: string): Promise<Contents> {
  const path = Deno.build.standalone ? `../../dist/${name}` : `./${name}`;
  return JSON.parse(await Deno.readTextFile(new URL(path, import.meta.url)));
}

/** With English, in the order of their names. */
export async function listLanguages(): Promise<Language[]> {
  return languages ??= IS_CHECKOUT
    ? (await poFiles()).poLanguages()
    : await readPacked<Language[]>("languages.json");
}

/** The first of `wanted` that there is. If English comes first, nothing is read. */
export async function findLocale(wanted: string[]): Promise<Locale | undefined> {
  if (!wanted.length) return undefined;
  if (bestTag(wanted.slice(0, 1), [ENGLISH.tag])) return ENGLISH;
  const all = await listLanguages();
  const tag = bestTag(wanted, all.map(({ tag }) => tag));
  if (tag && !locales.has(tag)) {
    const messages = IS_CHECKOUT
      ? await (await poFiles()).poMessages(tag)
      : await readPacked<Messages>(`messages_${tag}.json`);
    locales.set(tag, new Locale(all.find((each) => each.tag === tag)!, messages));
  }
  return tag ? locales.get(tag) : undefined;
}

/** What the process's locale asks for, the best first. "C" asks for nothing. */
export function environmentLanguages(env: Pick<Deno.Env, "get"> = Deno.env): string[] {
  const locale = env.get("LC_ALL") || env.get("LC_MESSAGES") || env.get("LANG") || "";
  return [...env.get("LANGUAGE")?.split(":") ?? [], locale].filter((name) => !/^(C|POSIX|)($|\.)/.test(name));
}

/** The main language of the country whose time zone this is. */
function languageOfTimeZone(zone: string): string | undefined {
  const letters = [..."ABCDEFGHIJKLMNOPQRSTUVWXYZ"];
  for (const region of letters.flatMap((first) => letters.map((second) => first + second))) {
    const locale: Intl.Locale & { getTimeZones?(): string[] | undefined } = new Intl.Locale(`und-${region}`);
    if (locale.getTimeZones?.()?.includes(zone)) return locale.maximize().language;
  }
}

/** For the first start: from the locale, or else the time zone. */
export async function guessLocale(
  wanted: string[] = environmentLanguages(),
  zone: string = Temporal.Now.timeZoneId(),
): Promise<Locale> {
  return await findLocale(wanted) ?? await findLocale([languageOfTimeZone(zone) ?? ENGLISH.tag]) ?? ENGLISH;
}
