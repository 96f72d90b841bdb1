/** XMLTV's own form, and ISO 8601's. */
const DATE = /(\d{4})[-/]?(\d\d)[-/]?(\d\d)/;
const TIME_OF_DAY = /(?:[T ]?(\d\d)(?::?(\d\d)(?::?(\d\d)(?:[.,]\d+)?)?)?)?/;
const ZONE = /(?:(?:GMT|UTC?)? ?([+-])(1[0-4]|0?\d):?(\d\d)?|([A-Z]*))/;
const TIME = new RegExp(`^${DATE.source}${TIME_OF_DAY.source}\\s*${ZONE.source}$`);
/** The DTD allows names as well as numbers. A time without either is in UTC. */
const ZONE_HOURS: Record<string, number> = {
  ...{
    "": 0,
    Z: 0,
    UT: 0,
    UTC: 0,
    GMT: 0,
    WET: 0,
    BST: 1,
    WEST: 1,
    CET: 1,
    CEST: 2,
    EET: 2,
    EEST: 3,
    MSK: 3,
  },
  ...{ EST: -5, EDT: -4, CST: -6, CDT: -5, MST: -7, MDT: -6, PST: -8, PDT: -7 },
  ...{
    AKST: -9,
    AKDT: -8,
    HST: -10,
    NST: -3.5,
    NDT: -2.5,
    BRT: -3,
    MET: 1,
    MEST: 2,
    MEZ: 1,
    MESZ: 2,
    SAST: 2,
  },
  ...{
    AWST: 8,
    ACST: 9.5,
    ACDT: 10.5,
    AEST: 10,
    AEDT: 11,
    NZST: 12,
    NZDT: 13,
    HKT: 8,
    SGT: 8,
    JST: 9,
    KST: 9,
  },
};

/** Milliseconds since 1970, or NaN. */
export function parseXmltvTime(text: string): number {
  const match = TIME.exec(text.trim().slice(0, 64).toUpperCase());
  if (!match) return NaN;
  const [, year, month, day, hour = "00", minute = "00", second = "00", sign, hours, minutes = "00", zone] =
    match;
  const date = `${year}-${month}-${day}`;
  // Date.parse would make March of 30 February.
  if (new Date(date).getUTCDate() !== Number(day)) return NaN;
  const time = `${date}T${hour}:${minute}:${second}`;
  return sign
    ? Date.parse(`${time}${sign}${hours.padStart(2, "0")}:${minutes}`)
    : Date.parse(`${time}Z`) - ZONE_HOURS[zone] * 3_600_000;
}

export function formatXmltvTime(atMs: number): string {
  return `${new Date(atMs).toISOString().slice(0, 19).replace(/\D/g, "")} +0000`;
}
