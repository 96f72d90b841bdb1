// The multiple string structure of ATSC A/65, section 6.10.
import { decodeAtscHuffman } from "./atsc_huffman.ts";
import { withoutControlCodes } from "./text.ts";

const SEGMENT_HEADER_BYTES = 3;
const UNCOMPRESSED = 0;
const TITLE_HUFFMAN = 1;
const DESCRIPTION_HUFFMAN = 2;
/** Up to here, the mode is the high byte of each character's code point. */
const LAST_PAGE_MODE = 0x33;
const UTF16_MODE = 0x3f;

export interface AtscString {
  /** ISO 639-2. */
  language: string;
  /** Without control codes. A segment in a coding that is not known is left out. */
  text: string;
}

/** The same text in each language that it is sent in. */
export function decodeAtscStrings(bytes: Uint8Array): AtscString[] {
  const strings: AtscString[] = [];
  const numberStrings: number = bytes[0];
  // A string is an ISO_639_language_code, number_segments and the segments.
  for (let at: number = 1; strings.length < numberStrings && at + 4 <= bytes.length;) {
    const language: string = withoutControlCodes(String.fromCharCode(...bytes.subarray(at, at + 3)));
    let segmentsLeft: number = bytes[at + 3];
    let text: string = "";
    for (at += 4; segmentsLeft > 0 && at + SEGMENT_HEADER_BYTES <= bytes.length; segmentsLeft--) {
      const [compressionType, mode, numberBytes] = bytes.subarray(at, at + SEGMENT_HEADER_BYTES);
      at += SEGMENT_HEADER_BYTES;
      text += decodeSegment(compressionType, mode, bytes.subarray(at, at + numberBytes));
      at += numberBytes;
    }
    strings.push({ language: language.toLowerCase(), text: withoutControlCodes(text) });
  }
  return strings;
}

/** The text in `language`, or else in the first language that has any. */
export function decodeAtscText(bytes: Uint8Array, language?: string): string {
  const strings: AtscString[] = decodeAtscStrings(bytes).filter(({ text }) => text !== "");
  return (strings.find((string) => string.language === language) ?? strings[0])?.text ?? "";
}

function decodeSegment(compression: number, mode: number, bytes: Uint8Array): string {
  if (compression === TITLE_HUFFMAN) return decodeAtscHuffman(bytes, "title");
  if (compression === DESCRIPTION_HUFFMAN) return decodeAtscHuffman(bytes, "description");
  if (compression !== UNCOMPRESSED) return "";
  if (mode === UTF16_MODE) return new TextDecoder("utf-16be").decode(bytes);
  return mode <= LAST_PAGE_MODE ? String.fromCharCode(...Array.from(bytes, (byte) => mode << 8 | byte)) : "";
}
