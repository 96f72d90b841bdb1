// EN 300 468's dates (annex C), and its TDT (5.2.5) and TOT (5.2.6).
import { uint16At } from "../bytes.ts";
import { crc32 } from "../tables/crc32.ts";
import { findDescriptor, readDescriptorLoop } from "../tables/descriptors.ts";
import { tableIdOf } from "../tables/section.ts";
import type { Finding, LocalOffset } from "./findings.ts";

export const TIME_PID = 0x0014;
export const TDT_TABLE_ID = 0x70;
export const TOT_TABLE_ID = 0x73;
// Offsets in the section.
const UTC_TIME_AT = 3;
const DESCRIPTORS_LOOP_LENGTH_AT = 8;
/** 6.2.20. Each entry opens with a country_code. */
const LOCAL_TIME_OFFSET_DESCRIPTOR = 0x58;
/** local_time_offset_polarity is the lowest bit, and is set west of Greenwich. */
const POLARITY_AT = 3;
const LOCAL_TIME_OFFSET_AT = 4;
const TIME_OF_CHANGE_AT = 6;
const NEXT_TIME_OFFSET_AT = 11;
const OFFSET_ENTRY_BYTES = 13;
const MAX_OFFSET_MINUTES = 14 * 60;
const MJD_OF_1970 = 40_587;
const DAY_SECONDS = 86_400;

/** NaN for what is not two decimal digits, such as the all-ones of a time that is left open. */
function fromBcd(byte: number): number {
  return byte < 0xa0 && (byte & 15) < 10 ? (byte >> 4) * 10 + (byte & 15) : NaN;
}

function minutesAt(bytes: Uint8Array, at: number): number {
  return fromBcd(bytes[at]) * 60 + fromBcd(bytes[at + 1]);
}

/** Hours, minutes and seconds, or NaN. */
export function secondsAt(bytes: Uint8Array, at: number): number {
  return minutesAt(bytes, at) * 60 + fromBcd(bytes[at + 2]);
}

/** Milliseconds since 1970, or NaN. The day's 16 bits wrap in April 2038, so a low one counts from there. */
export function dvbTimeAt(bytes: Uint8Array, at: number): number {
  const day: number = uint16At(bytes, at);
  return (((day < 0x8000 ? day + 0x1_0000 : day) - MJD_OF_1970) * DAY_SECONDS + secondsAt(bytes, at + 2)) *
    1000;
}

/** Of several countries or regions, the first. */
function offsetIn(tot: Uint8Array): LocalOffset | undefined {
  const entry: Uint8Array | undefined = findDescriptor(
    readDescriptorLoop(tot, DESCRIPTORS_LOOP_LENGTH_AT).descriptors,
    LOCAL_TIME_OFFSET_DESCRIPTOR,
  );
  if (!entry || entry.length < OFFSET_ENTRY_BYTES) return undefined;
  const signed = (minutes: number): number => entry[POLARITY_AT] & 1 ? 0 - minutes : minutes;
  const minutes: number = minutesAt(entry, LOCAL_TIME_OFFSET_AT);
  const changeMs: number = dvbTimeAt(entry, TIME_OF_CHANGE_AT);
  const next: number = minutesAt(entry, NEXT_TIME_OFFSET_AT);
  if (!(minutes <= MAX_OFFSET_MINUTES)) return undefined;
  return next <= MAX_OFFSET_MINUTES && !Number.isNaN(changeMs)
    ? { minutes: signed(minutes), changeMs, nextMinutes: signed(next) }
    : { minutes: signed(minutes), changeMs: 0, nextMinutes: signed(minutes) };
}

/** A TDT or a TOT. */
export function parseDvbTime(section: Uint8Array): Finding[] {
  const utcMs: number = dvbTimeAt(section, UTC_TIME_AT);
  if (Number.isNaN(utcMs)) return [];
  if (tableIdOf(section) === TDT_TABLE_ID) return [{ type: "time", utcMs }];
  // The TOT is the one short section that has a CRC.
  return crc32(section) === 0 ? [{ type: "time", utcMs, offset: offsetIn(section) }] : [];
}
