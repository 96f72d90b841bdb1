import { languageRank } from "../../transport/languages.ts";

/**
 * A page names one of eight alphabets, and leaves it to the receiver to know which eight: EN 300 706 table 32.
 * Region 0 has those of western Europe, Czech and Slovak.
 */
const LANGUAGES_BY_REGION: readonly [number, string[]][] = [
  [8, ["pl"]],
  [16, ["tr"]],
  [24, ["sr", "hr", "bs", "sl", "ro"]],
  [32, ["ru", "bg", "uk", "mk", "et", "lv", "lt"]],
  [48, ["el"]],
  [64, ["ar"]],
  [80, ["he"]],
];

export function regionOf(language: string | null): number {
  return LANGUAGES_BY_REGION.find(([, codes]) => languageRank(language, codes) < codes.length)?.[0] ?? 0;
}
