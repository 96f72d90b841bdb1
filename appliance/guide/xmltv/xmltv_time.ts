const TIME = /^(\d{4})(\d\d)(\d\d)(?:(\d\d)(?:(\d\d)(\d\d)?)?)?\s*(?:([+-])(\d\d):?(\d\d)?|([A-Z]*))$/;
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
    ? Date.parse(`${time}${sign}${hours}:${minutes}`)
    : Date.parse(`${time}Z`) - ZONE_HOURS[zone] * 3_600_000;
}

export function formatXmltvTime(atMs: number): string {
  return `${new Date(atMs).toISOString().slice(0, 19).replace(/\D/g, "")} +0000`;
}
