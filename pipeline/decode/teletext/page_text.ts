// A teletext page as text.
import type { Cell, TeletextPage } from "./format_page.ts";

export const COLUMNS = 40;
const LINKS_ROW = 24;
const FIRST_MOSAIC = 0xee00;
const FIRST_OTHER_GRAPHIC = 0xee80;
const CONTIGUOUS = 0x20;
/** Unicode's sextants leave out the four that it had already. */
const BLOCKS = new Map([[0, " "], [21, "▌"], [42, "▐"], [63, "█"]]);
const FIRST_SEXTANT = 0x1fb00;

export function isGraphic({ unicode }: Cell): boolean {
  return unicode >= FIRST_MOSAIC && unicode <= 0xf7ff;
}

/** `blocks` has six bits, for two columns and three rows from the top left. */
export function mosaicOf({ unicode }: Cell): { blocks: number; isSeparated: boolean } | null {
  if (unicode < FIRST_MOSAIC || unicode >= FIRST_OTHER_GRAPHIC) return null;
  return { blocks: unicode & 0x1f | (unicode & 0x40) >> 1, isSeparated: !(unicode & CONTIGUOUS) };
}

export function characterOf({ unicode, width }: Cell): string {
  return width === 0 ? " " : String.fromCharCode(unicode).replace(/[\p{Cc}\p{Cs}]/u, " ");
}

/**
 * As FFmpeg gives it: without the header, the links, empty rows and margins, and with libzvbi's codes for mosaics.
 * FFmpeg sees no end of a row, and no margin, straight after a character that is not ASCII. So it also drops the last
 * rows if they run into the right edge, but here they stay if they have anything to read.
 */
export function pageText({ rows }: TeletextPage): string[] {
  const text = rows.slice(1, LINKS_ROW).map((cells) => `${cells.map(characterOf).join("")}\n`).join("");
  const parts = text.split(/(?<=\p{ASCII})\n/u);
  const rest = parts.pop()!;
  if (/[\p{L}\p{N}]/u.test(rest)) parts.push(rest.trimEnd());
  return parts.map((part) => part.replace(/^[ \n]+|(?<=\p{ASCII}) +$/gu, "")).filter(Boolean)
    .flatMap((part) => part.split("\n"));
}

function standardCharacterOf(cell: Cell): string {
  if (!isGraphic(cell) || cell.width === 0) return characterOf(cell);
  const blocks = mosaicOf(cell)?.blocks ?? 0;
  return BLOCKS.get(blocks) ?? String.fromCodePoint(FIRST_SEXTANT + blocks - 1 - Math.floor(blocks / 21));
}

/** All 25 rows of 40 characters, with Unicode's own mosaics. */
export function pageRows({ rows }: TeletextPage): string[] {
  return rows.map((cells) => cells.slice(0, COLUMNS).map(standardCharacterOf).join(""));
}
