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

/** The form that nearly every file has, with each field in its range. */
const USUAL_TIME =
  /^2\d{3}(?:0[1-9]|1[0-2])[0-3]\d(?:[01]\d|2[0-3])[0-5]\d[0-5]\d [+-](?:0\d|1[0-4])[0-5]\d$/;

function twoDigitsAt(text: string, at: number): number {
  return (text.charCodeAt(at) - 0x30) * 10 + text.charCodeAt(at + 1) - 0x30;
}

function parseUsualTime(text: string): number {
  const year = twoDigitsAt(text, 0) * 100 + twoDigitsAt(text, 2);
  const month = twoDigitsAt(text, 4) - 1;
  const day = twoDigitsAt(text, 6);
  const dayMs = Date.UTC(year, month, day);
  if (day === 0 || (day > 28 && dayMs >= Date.UTC(year, month + 1))) return NaN;
  const zoneMinutes = (text[15] === "-" ? -1 : 1) * (twoDigitsAt(text, 16) * 60 + twoDigitsAt(text, 18));
  const minutes = twoDigitsAt(text, 8) * 60 + twoDigitsAt(text, 10) - zoneMinutes;
  return dayMs + (minutes * 60 + twoDigitsAt(text, 12)) * 1000;
}

/** Milliseconds since 1970, or NaN. */
export function parseXmltvTime(text: string): number {
  if (USUAL_TIME.test(text)) return parseUsualTime(text);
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
