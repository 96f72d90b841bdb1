const shortestCodes: Map<string, string> = new Map();

/** One spelling for each language: "ger", "deu" and "de" are all "de". */
function shortestCode(code: string): string {
  if (!/^[a-z]{2,3}$/i.test(code)) return code;
  if (!shortestCodes.has(code)) {
    const [shortest]: string[] = Intl.getCanonicalLocales(code)[0].split("-");
    // Bokmål and Nynorsk are ways to write Norwegian, and broadcasters use the three codes alike.
    shortestCodes.set(code, shortest === "nb" || shortest === "nn" ? "no" : shortest);
  }
  return shortestCodes.get(code)!;
}

/** The place of an ISO 639 code among `preferences`, from 0, or `preferences.length` if it is not among them. */
export function languageRank(language: string | null, preferences: readonly string[] = []): number {
  const rank: number = language === null
    ? -1
    : preferences.findIndex((preference) => shortestCode(preference) === shortestCode(language));
  return rank < 0 ? preferences.length : rank;
}

/** The ISO 639-2 codes of the languages that streams name with two letters. */
const THREE_LETTER_CODES: string =
  "eng deu fra spa ita por nld rus pol tur ara zho jpn kor hin swe nor dan fin isl " +
  "ces slk slv hrv srp bos mkd bul ron hun ell ukr bel lit lav est sqi cat eus glg cym gle gla bre mlt ltz fao " +
  "heb fas kur pus urd ben pan guj mar tam tel kan mal sin nep tha lao khm mya vie ind msa fil mon bod uig " +
  "kaz kir uzb tgk tuk aze hye kat tat amh tir som swa hau yor ibo zul xho afr mri que grn sme roh fry epo lat";

/** The ISO 639-2 code for a language tag such as "de-AT", or null if none is known. */
export function threeLetterCode(tag: string): string | null {
  const code: string = tag.toLowerCase().split(/[-_]/)[0];
  if (/^[a-z]{3}$/.test(code)) return code;
  const codes: string[] = THREE_LETTER_CODES.split(" ");
  return codes[languageRank(code, codes)] ?? null;
}
