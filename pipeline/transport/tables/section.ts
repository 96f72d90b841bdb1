// The header that all PSI, SI and PSIP sections share: ISO/IEC 13818-1, 2.4.4.
// A "long" section has section_syntax_indicator set, and with it the fields from table_id_extension on, and a CRC.
import { uint16At } from "../bytes.ts";

// Offsets from the start of the section.
const TABLE_ID_AT = 0;
/** Also has section_syntax_indicator, in its top bit. */
const SECTION_LENGTH_AT = 1;
const TABLE_ID_EXTENSION_AT = 3;
/** Also has current_next_indicator, in its lowest bit. */
const VERSION_NUMBER_AT = 5;
const SECTION_NUMBER_AT = 6;
const LAST_SECTION_NUMBER_AT = 7;

/** From table_id to section_length, which counts the bytes after these. */
export const SHORT_HEADER_BYTES = 3;
export const LONG_HEADER_BYTES = 8;
export const CRC_BYTES = 4;

export function tableIdOf(section: Uint8Array): number {
  return section[TABLE_ID_AT];
}

/** section_syntax_indicator */
export function isLongSection(section: Uint8Array): boolean {
  return (section[SECTION_LENGTH_AT] & 0x80) !== 0;
}

export function sectionLengthOf(section: Uint8Array): number {
  return uint16At(section, SECTION_LENGTH_AT) & 0x0fff;
}

/** table_id_extension */
export function extensionOf(section: Uint8Array): number {
  return uint16At(section, TABLE_ID_EXTENSION_AT);
}

export function versionNumberOf(section: Uint8Array): number {
  return section[VERSION_NUMBER_AT] >> 1 & 0x1f;
}

/** current_next_indicator. False is expected too: a table may be sent before it applies. */
export function isCurrent(section: Uint8Array): boolean {
  return (section[VERSION_NUMBER_AT] & 1) === 1;
}

export function sectionNumberOf(section: Uint8Array): number {
  return section[SECTION_NUMBER_AT];
}

export function lastSectionNumberOf(section: Uint8Array): number {
  return section[LAST_SECTION_NUMBER_AT];
}

/** A long section without its header and CRC. The offsets in each table's parser count from here. */
export function bodyOf(section: Uint8Array): Uint8Array {
  return section.subarray(LONG_HEADER_BYTES, -CRC_BYTES);
}

/** CRC_32, as a signed number. */
export function crcOf(section: Uint8Array): number {
  const at: number = section.length - CRC_BYTES;
  return uint16At(section, at) << 16 | uint16At(section, at + 2);
}

/** The 13 bits of a PID in a table, after three reserved bits. */
export function pidFieldAt(body: Uint8Array, at: number): number {
  return uint16At(body, at) & 0x1fff;
}
