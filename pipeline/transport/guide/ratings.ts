// Age ratings. Each scheme is brought to one figure: the youngest age that a programme is meant for.
import type { Descriptor } from "../tables/descriptors.ts";

/** EN 300 468, 6.2.28: country_code and rating, for each country. */
const PARENTAL_RATING_DESCRIPTOR = 0x55;
const COUNTRY_ENTRY_BYTES = 4;
const RATING_AT = 3;
/** A/65, 6.9.3. */
const CONTENT_ADVISORY_DESCRIPTOR = 0x87;
const US_RATING_REGION = 1;
export const MAX_AGE = 21;

/** ISDB-Tb has a class in the low four bits, and kinds of content in the rest. */
const ISDB_CLASS_AGES: Map<string, number[]> = new Map([
  ["BRA", [0, 0, 10, 12, 14, 16, 18]],
  ["ARG", [0, 0, 13, 16, 18, 18]],
]);

/** The American labels that hold no age. */
const LABEL_AGES: Map<string, number> = new Map(
  Object.entries({ PG: 10, TVPG: 10, R: 17, MA: 17, TVMA: 17, NC17: 18, X: 18, XXX: 18, AO: 18, ADULT: 18 }),
);

/** CEA-766's dimensions that give an age: by rating_dimension_j, the label of each rating_value. */
const US_LABELS: Record<number, string[]> = {
  0: ["", "None", "TV-G", "TV-PG", "TV-14", "TV-MA"],
  5: ["", "TV-Y", "TV-Y7"],
  7: ["", "N/A", "G", "PG", "PG-13", "R", "NC-17", "X"],
};

/** The strictest of `ages`, to spread into an event. Empty if none is above 0. */
export function ratedFor(ages: readonly (number | undefined)[]): { minimumAge?: number } {
  const minimumAge: number = ages.reduce<number>((highest, age = 0) => Math.max(highest, age), 0);
  return minimumAge ? { minimumAge } : {};
}

/** Of a label such as "16", "FSK 12", "-10", "12A" or "TV-MA". 0 if it restricts nobody, or is unknown. */
export function ageOfLabel(rating: string): number {
  const known: number | undefined = LABEL_AGES.get(rating.toUpperCase().replace(/[\s_-]/g, ""));
  const age: number = known ?? Number(/\d+/.exec(rating)?.[0] ?? 0);
  return age <= MAX_AGE ? age : 0;
}

function ageIn(country: string, rating: number): number {
  const classAges: number[] | undefined = ISDB_CLASS_AGES.get(country);
  if (classAges) return classAges[rating & 0x0f] ?? 0;
  // Higher values are the broadcaster's own, but ARIB goes on to 20 years, and Spain has a value for X.
  if (country === "ESP" && rating === 0x1f) return 18;
  return rating >= 0x01 && rating <= (country === "JPN" ? 0x11 : 0x0f) ? rating + 3 : 0;
}

/** Of a DVB or ISDB event: one for each country. */
export function parentalRatingAges(descriptors: Descriptor[]): number[] {
  const ages: number[] = [];
  for (const { body } of descriptors.filter(({ tag }) => tag === PARENTAL_RATING_DESCRIPTOR)) {
    for (let at: number = 0; at + COUNTRY_ENTRY_BYTES <= body.length; at += COUNTRY_ENTRY_BYTES) {
      const country: string = String.fromCharCode(...body.subarray(at, at + RATING_AT)).toUpperCase();
      ages.push(ageIn(country, body[at + RATING_AT]));
    }
  }
  return ages;
}

/** Of an ATSC event: one for each dimension of region 1. */
export function contentAdvisoryAges(descriptors: Descriptor[]): number[] {
  const ages: number[] = [];
  for (const { body } of descriptors.filter(({ tag }) => tag === CONTENT_ADVISORY_DESCRIPTOR)) {
    // rating_region_count. A region is rating_region, rated_dimensions, their pairs, and a text behind its length.
    for (let at: number = 1, left: number = body[0] & 0x3f; left > 0 && at + 2 <= body.length; left--) {
      const pairsEnd: number = at + 2 + 2 * body[at + 1];
      const pairs: Uint8Array = body.subarray(at + 2, body[at] === US_RATING_REGION ? pairsEnd : 0);
      for (let pair: number = 0; pair + 2 <= pairs.length; pair += 2) {
        ages.push(ageOfLabel(US_LABELS[pairs[pair]]?.[pairs[pair + 1] & 0x0f] ?? ""));
      }
      at = pairsEnd + 1 + (body[pairsEnd] ?? 0);
    }
  }
  return ages;
}
