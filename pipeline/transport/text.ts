import { uint16At } from "./bytes.ts";
import { decodeIso6937 } from "./iso6937.ts";

/** The CR/LF control code, in one-byte and in two-byte tables. */
const LINE_BREAKS: RegExp = /[\n\u008a\ue08a]/g;
/** Control codes, DVB's two-byte forms of them, and marks that would turn a terminal's line around. */
const CONTROL_CODES: RegExp = /[\p{Cc}\ue080-\ue09f\u202a-\u202e\u2066-\u2069]/gu;

/**
 * Decodes a text field of EN 300 468 annex A. A line break becomes a space and all other control codes
 * are removed. A reserved or compressed coding gives "".
 */
export function decodeDvbText(bytes: Uint8Array): string {
  return decodeBySelector(bytes).replace(LINE_BREAKS, " ").replace(CONTROL_CODES, "");
}

/** A name in the form in which names are compared: without case, accents or extra spaces. */
export function foldName(name: string): string {
  return name.normalize("NFKD").replace(/\p{M}/gu, "").toUpperCase().toLowerCase()
    .replace(/[øłđħı]/g, (letter: string): string => "oldhi"["øłđħı".indexOf(letter)])
    .replace(/\s+/g, " ").trim();
}

function decodeBySelector(bytes: Uint8Array): string {
  if (bytes.length === 0) return "";
  const selector: number = bytes[0];
  const rest: Uint8Array = bytes.subarray(1);
  if (selector >= 0x20) return decodeIso6937(bytes);
  if (selector >= 0x01 && selector <= 0x0b) return decodeIso8859(selector + 4, rest);
  switch (selector) {
    case 0x10:
      return decodeIso8859(uint16At(rest, 0), rest.subarray(2));
    case 0x11:
      return new TextDecoder("utf-16be").decode(rest);
    case 0x12:
      return decodeEuc("euc-kr", rest);
    case 0x13:
      return decodeEuc("gb2312", rest);
    case 0x14:
      return new TextDecoder(isChineseUcs2(rest) ? "utf-16be" : "big5").decode(rest);
    case 0x15:
      return new TextDecoder("utf-8").decode(rest);
    default:
      return "";
  }
}

function decodeIso8859(part: number, bytes: Uint8Array): string {
  if (part < 1 || part > 15 || part === 12) return "";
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
