import { encode } from "uqr";

/** ISO/IEC 18004 asks for four modules. */
const QUIET_ZONE = 4;
/** Black on white, whatever the terminal's own colours. */
const COLOURS = "\x1b[38;5;16;48;5;231m";

/** A QR code for a terminal, with two rows of modules to a line. */
export function qrText(text: string, inColour = true): string {
  const { data, size } = encode(text, { border: QUIET_ZONE });
  let lines = "";
  for (let y = 0; y < size; y += 2) {
    const cells = data[y].map((isDark, x) => " ▀▄█"[Number(isDark) + (data[y + 1]?.[x] ? 2 : 0)]);
    lines += inColour ? `${COLOURS}${cells.join("")}\x1b[0m\n` : `${cells.join("")}\n`;
  }
  return lines;
}
