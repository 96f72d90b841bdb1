/** 0xA0 to 0xFF of EN 300 468 figure A.1: ISO 6937 with the euro sign. NUL marks an unused code. */
const UPPER_HALF: string = "\u00a0¡¢£€¥#§¤‘“«←↑→↓" +
  "°±²³×µ¶·÷’”»¼½¾¿" +
  "\0\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u0308\u030a\u0327\0\u030b\u0328\u030c" +
  "―¹®©™♪¬¦\0\0\0\0⅛⅜⅝⅞" +
  "ΩÆĐªĦ\0ĲĿŁØŒºÞŦŊŉ" +
  "ĸæđðħıĳŀłøœßþŧŋ\u00ad";

/** What the accents 0xC0 to 0xCF mean before a space. */
const SPACING_ACCENTS: string = "\0`´^~¯˘˙¨¨˚¸\0˝˛ˇ";

/** Decodes DVB's default table, in which an accent comes before its letter. Control codes are kept. */
export function decodeIso6937(bytes: Uint8Array): string {
  let text: string = "";
  let accent: number = 0;
  for (const byte of bytes) {
    if (byte >> 4 === 0xc) {
      accent = byte;
      continue;
    }
    const character: string = byte < 0xa0 ? String.fromCharCode(byte) : UPPER_HALF[byte - 0xa0];
    text += accent === 0 ? character : withAccent(character, accent);
    accent = 0;
  }
  return text.normalize("NFC");
}

function withAccent(character: string, accent: number): string {
  if (character === " ") return SPACING_ACCENTS[accent - 0xc0];
  // The Latvian g wears its cedilla on top, and so is coded with an acute.
  if (character === "g" && accent === 0xc2) return "ģ";
  return character + UPPER_HALF[accent - 0xa0];
}
