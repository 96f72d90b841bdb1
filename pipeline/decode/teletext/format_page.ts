// Has libzvbi make characters of one page's lines.
import { type Cell, VbiDecoder } from "../../../ffi/zvbi.ts";
import {
  type Carousel,
  FILLER_PAGE,
  PAGE_AT,
  rowOf,
  type Subpage,
} from "../../transport/teletext/carousel.ts";
import { CODES, isViewerPage, LINE_BYTES } from "../../transport/teletext/teletext_packets.ts";
import { regionOf } from "./regions.ts";

export type { Cell };

/** Tables of TOP's titles and of Level 2.5's objects. Real services have a few dozen. */
const MAX_SYSTEM_SUBPAGES = 128;
/** It says which pages are TOP's other tables, so it must come before them. */
const BASIC_TOP_TABLE = 0x1f0;
const TRIGGER_PAGE = 0x1e7;
const INVENTORY_PAGE = 0xfd;
const PAGE_FUNCTION_ROW = 28;
const INDEX_LINK = 5;

export const LINK_COLOURS = ["red", "green", "yellow", "blue"] as const;
export type LinkName = typeof LINK_COLOURS[number] | "index";

export interface TeletextPage extends Omit<Subpage, "lines"> {
  /** The header, 23 rows of text, and the row that names the links. */
  rows: Cell[][];
  /** From FLOF or TOP. */
  links: Partial<Record<LinkName, number>>;
}

const REVERSED = Uint8Array.from({ length: 256 }, (_, byte) => {
  let reversed = 0;
  for (let bit = 0; bit < 8; bit++) reversed |= (byte >> bit & 1) << 7 - bit;
  return reversed;
});

function sendLine(decoder: VbiDecoder, line: Uint8Array): void {
  decoder.decode(line.map((byte) => REVERSED[byte]));
}

function sendPage(decoder: VbiDecoder, { number, lines }: Subpage): void {
  for (let at = 0; at < lines.length; at += LINE_BYTES) {
    if (!isViewerPage(number) && rowOf(lines, at) === PAGE_FUNCTION_ROW) continue;
    sendLine(decoder, lines.subarray(at, at + LINE_BYTES));
  }
  sendLine(decoder, lines.slice(0, LINE_BYTES).fill(CODES[FILLER_PAGE & 0xf], PAGE_AT, PAGE_AT + 2));
}

/**
 * libzvbi never frees a page that it is told holds downloaded characters, as an inventory page or row 28 can tell it.
 * Those are not drawn, so it gets neither.
 */
function systemPagesOf(carousel: Carousel): Subpage[] {
  const others = carousel.numbers.filter((number) =>
    !isViewerPage(number) && number !== BASIC_TOP_TABLE && number !== TRIGGER_PAGE &&
    (number & 0xff) !== INVENTORY_PAGE
  );
  return [BASIC_TOP_TABLE, ...others].flatMap((number) => carousel.subpagesOf(number))
    .slice(0, MAX_SYSTEM_SUBPAGES);
}

/**
 * Each call has a decoder of its own, so libzvbi's cache, which has no useful limit, never grows.
 * Null if it is not a page for display.
 *
 * @throws {LibraryError} if libzvbi is missing.
 */
export function formatPage(page: Subpage, carousel: Carousel, language: string | null): TeletextPage | null {
  const { number, subpage, isBoxed } = page;
  using decoder = new VbiDecoder(regionOf(language));
  for (const line of carousel.magazineLinesOf(number)) sendLine(decoder, line);
  if (page.lines.length > LINE_BYTES) {
    for (const table of systemPagesOf(carousel)) {
      sendPage(decoder, table);
    }
  }
  sendPage(decoder, page);
  const formatted = decoder.fetch(number);
  if (!formatted) return null;
  const links = [...LINK_COLOURS.entries(), [INDEX_LINK, "index"] as const]
    .map(([index, name]): [LinkName, number] => [name, formatted.links[index]])
    .filter(([, target]) => isViewerPage(target));
  return { number, subpage, isBoxed, rows: formatted.rows, links: Object.fromEntries(links) };
}
