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
