import { uint16At } from "./bytes.ts";
import { decodeIso6937 } from "./iso6937.ts";

/** The sets that broadcast text can be forced to be read in. */
export const CHARACTER_SETS = [
  "ISO-6937",
  "ISO-8859-1",
  "ISO-8859-2",
  "ISO-8859-3",
  "ISO-8859-4",
  "ISO-8859-5",
  "ISO-8859-6",
  "ISO-8859-7",
  "ISO-8859-8",
  "ISO-8859-9",
  "ISO-8859-10",
  "ISO-8859-11",
  "ISO-8859-13",
  "ISO-8859-14",
  "ISO-8859-15",
  "ISO-8859-16",
  "UTF-8",
  "KOI8-R",
  "KOI8-U",
  "windows-1250",
  "windows-1251",
  "windows-1252",
  "windows-1253",
  "windows-1254",
  "windows-1255",
  "windows-1256",
  "windows-1257",
  "GB2312",
  "Big5",
  "EUC-KR",
] as const;
/** A character set for broadcast text. */
export type CharacterSet = typeof CHARACTER_SETS[number];

const ISO_8859_SELECTOR = 0x10;
const UCS2_SELECTOR = 0x11;
export const UTF8_SELECTOR = 0x15;
const COMPRESSED_SELECTOR = 0x1f;
const EAST_ASIAN_SETS: readonly CharacterSet[] = ["GB2312", "Big5", "EUC-KR"];

/** The CR/LF control code, in one-byte and in two-byte tables. */
const LINE_BREAKS: RegExp = /[\n\u008a\ue08a]/g;
/** Control codes, DVB's two-byte forms of them, and marks that would turn a terminal's line around. */
const CONTROL_CODES: RegExp = /[\p{Cc}\ue080-\ue09f\u202a-\u202e\u2066-\u2069]/gu;

/**
 * Decodes a text field of EN 300 468 annex A. A line break becomes a space and all other control codes
 * are removed. A reserved or compressed coding gives "".
 *
 * `characterSet` takes the place of the set that the text names, unless the text is plainly Unicode: a
 * network seldom gets all of its services wrong, and Unicode is not sent by mistake.
 */
export function decodeDvbText(bytes: Uint8Array, characterSet?: CharacterSet): string {
  return withoutControlCodes(
    characterSet === undefined ? decodeBySelector(bytes) : decodeOverridden(bytes, characterSet),
  );
}

/** One line that is safe to show. */
export function withoutControlCodes(text: string): string {
  return text.replace(LINE_BREAKS, " ").replace(CONTROL_CODES, "");
}

/** A name without these is folded by its case and its ends alone, which is several times as fast. */
const NEEDS_FOLDING = /[^ -_a-~]| {2}/;

/** A name in the form in which names are compared: `foldLetters`, with plain apostrophes, quotes and dashes. */
export function foldName(name: string): string {
  if (!NEEDS_FOLDING.test(name)) return name.toLowerCase().trim();
  return foldLetters(
    name.replace(/[‘’‚‛‹›ʻʼ′´`]/g, "'").replace(/[“”„‟«»″]/g, '"').replace(/[\u2010-\u2015\u2212]/g, "-"),
  );
}

/** Without case, accents or extra spaces. Yagi 0.1 stored keys and digests in this form, so it must not change. */
export function foldLetters(name: string): string {
  if (!NEEDS_FOLDING.test(name)) return name.toLowerCase().trim();
  return name.normalize("NFKD").replace(/\p{M}/gu, "").toUpperCase().toLowerCase()
    .replace(/[øłđħı]/g, (letter: string): string => "oldhi"["øłđħı".indexOf(letter)])
    .replace(/\s+/g, " ").trim();
}

function decodeOverridden(bytes: Uint8Array, characterSet: CharacterSet): string {
  const selector: number = bytes[0];
  if (selector === UCS2_SELECTOR || selector === COMPRESSED_SELECTOR) return decodeBySelector(bytes);
  const text: Uint8Array = bytes.subarray(selector >= 0x20 ? 0 : selector === ISO_8859_SELECTOR ? 3 : 1);
  // A short name in a two-byte set can be well-formed UTF-8 by chance.
  const mayBeUtf8: boolean = selector === UTF8_SELECTOR || !EAST_ASIAN_SETS.includes(characterSet);
  return (mayBeUtf8 ? wellFormedUtf8(text) : null) ?? decodeAs(characterSet, text);
}

function decodeAs(characterSet: CharacterSet, bytes: Uint8Array): string {
  if (characterSet === "ISO-6937") return decodeIso6937(bytes);
  if (characterSet.startsWith("ISO-8859-")) return decodeIso8859(Number(characterSet.split("-")[2]), bytes);
  if (characterSet === "GB2312" || characterSet === "EUC-KR") return decodeEuc(characterSet, bytes);
  if (characterSet === "UTF-8" || characterSet === "Big5") return new TextDecoder(characterSet).decode(bytes);
  // The emphasis codes would be daggers or box lines. 0x8A is a letter in most Windows sets.
  const printable: Uint8Array = bytes.filter((byte) => byte !== 0x86 && byte !== 0x87)
    .map((byte) => byte === 0x8a && characterSet.startsWith("KOI8") ? 0x0a : byte);
  return new TextDecoder(characterSet).decode(printable);
}

function wellFormedUtf8(bytes: Uint8Array): string | null {
  const text: string = new TextDecoder("utf-8").decode(bytes);
  return text.includes("\ufffd") ? null : text;
}

function decodeBySelector(bytes: Uint8Array): string {
  if (bytes.length === 0) return "";
  const selector: number = bytes[0];
  const rest: Uint8Array = bytes.subarray(1);
  // ISO 6937 follows an accent with a plain letter, which UTF-8 never does.
  if (selector >= 0x20) return wellFormedUtf8(bytes) ?? decodeIso6937(bytes);
  if (selector >= 0x01 && selector <= 0x0b) return decodeIso8859(selector + 4, rest);
  switch (selector) {
    case ISO_8859_SELECTOR:
      return decodeIso8859(uint16At(rest, 0), rest.subarray(2));
    case UCS2_SELECTOR:
      return new TextDecoder("utf-16be").decode(rest);
    case 0x12:
      return decodeEuc("euc-kr", rest);
    case 0x13:
      return decodeEuc("gb2312", rest);
    case 0x14:
      return new TextDecoder(isChineseUcs2(rest) ? "utf-16be" : "big5").decode(rest);
    case UTF8_SELECTOR:
      return new TextDecoder("utf-8").decode(rest);
    default:
      return "";
  }
}

function decodeIso8859(part: number, bytes: Uint8Array): string {
  if (part < 1 || part > 16 || part === 12) return "";
  // TextDecoder takes parts 1, 9 and 11 for Windows code pages, which have letters at the control codes.
  const printable: Uint8Array = bytes.map((byte) => byte === 0x8a ? 0x0a : byte)
    .filter((byte) => byte < 0x80 || byte >= 0xa0);
  return new TextDecoder(`iso-8859-${part}`).decode(printable);
}

/** The control codes 0xE080 to 0xE09F would pass for characters of the supersets that TextDecoder reads. */
function decodeEuc(encoding: string, bytes: Uint8Array): string {
  const printable: number[] = [];
  for (let at: number = 0; at < bytes.length;) {
    const character: Uint8Array = bytes.subarray(at, at + (bytes[at] < 0x80 ? 1 : 2));
    const code: number = uint16At(character, 0);
    if (code === 0xe08a) printable.push(0x0a);
    else if (code < 0xe080 || code > 0xe09f) printable.push(...character);
    at += character.length;
  }
  return new TextDecoder(encoding).decode(Uint8Array.from(printable));
}

/**
 * The "Big5 subset of ISO/IEC 10646" is read by some as UCS-2 and by others as Big5 itself.
 * Big5's common characters lie from 0xA140 up, where UCS-2 has no Chinese.
 */
function isChineseUcs2(bytes: Uint8Array): boolean {
  return bytes.length % 2 === 0 &&
    bytes.every((byte, at) => at % 2 === 1 || byte < 0xa0 || byte === 0xe0 || byte >= 0xfe);
}
