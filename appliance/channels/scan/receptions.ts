// The choices before a scan: the country, and how television gets there.
import { type DeliverySystem, isSatellite } from "../../../pipeline/types/tuning.ts";
import { countriesByName, type Reception } from "./band_plans.ts";

/** Unicode has codes for unions and for testing too. */
const NOT_COUNTRIES = ["EU", "EZ", "UN", "QO", "XA", "XB"];

export function receptionOf(system: DeliverySystem): Reception | "satellite" {
  return isSatellite(system) ? "satellite" : /^(DVBC|ISDBC)/.test(system) ? "cable" : "terrestrial";
}

export function countryCodes(): string[] {
  return [...new Set(countriesByName().values())].filter((code) => !NOT_COUNTRIES.includes(code));
}

/** From the box's time zone, or else its language. */
export function likelyCountry(codes: string[]): string | undefined {
  const zone = Temporal.Now.timeZoneId();
  const zonesOf = (code: string): string[] =>
    (new Intl.Locale(`und-${code}`) as { getTimeZones?(): string[] | undefined }).getTimeZones?.() ?? [];
  return codes.find((code) => zonesOf(code).includes(zone)) ??
    /_([A-Z]{2})/.exec(Deno.env.get("LANG") ?? "")?.[1];
}
