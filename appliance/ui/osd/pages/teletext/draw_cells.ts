// Draws teletext's grid of characters and mosaics at any size.
import type { Canvas } from "../../../../../ffi/drawing/cairo.ts";
import { TextLayout } from "../../../../../ffi/drawing/pango.ts";
import type { Rectangle } from "../../../../../pipeline/base/geometry.ts";
import type { Cell } from "../../../../../pipeline/decode/teletext/format_page.ts";
import { characterOf, isGraphic, mosaicOf } from "../../../../../pipeline/decode/teletext/page_text.ts";

const FONT_FAMILIES = "DejaVu Sans Mono, Noto Sans Mono, monospace";
/** As shares of a row's height. */
const [FONT_SIZE, BASELINE] = [0.9, 0.78];
/** The gap around a separated block, as a share of a column's width. */
const SEPARATION = 0.14;
const OPAQUE = 0xff000000;
/** Mixed with the picture, enough of the background stays for the text to be read. */
const MIXED_BACKGROUND = 0x80000000;
/** Latin, Greek and Cyrillic. Other scripts are sent shaped and in visual order, so each character is set alone. */
const LAST_PLAIN_CHARACTER = 0x52f;

export interface CellStyle {
  isMixed: boolean;
  reveals: boolean;
}

/** Calls `draw` for each stretch of cells that are alike. */
function forEachRun(
  cells: Cell[],
  joins: (first: Cell, next: Cell) => boolean,
  draw: (run: Cell[], column: number) => void,
): void {
  for (let start = 0, end = 1; start < cells.length; start = end++) {
    while (end < cells.length && joins(cells[start], cells[end])) end++;
    draw(cells.slice(start, end), start);
  }
}

function drawMosaic(canvas: Canvas, cell: Cell, box: Rectangle): void {
  const { blocks = 0, isSeparated = false } = mosaicOf(cell) ?? {};
  const [width, height] = [box.width / 2, box.height / 3];
  const gap = isSeparated ? SEPARATION * box.width / cell.width : 0;
  for (let block = 0; block < 6; block++) {
    if (!(blocks >> block & 1)) continue;
    const [x, y] = [box.x + (block & 1) * width + gap / 2, box.y + (block >> 1) * height + gap / 2];
    canvas.fillSharpBox({ x, y, width: width - gap, height: height - gap });
  }
}

/** The text is stretched to fill its cells, whatever the font. */
function drawText(canvas: Canvas, layout: TextLayout, run: Cell[], box: Rectangle): void {
  const rowHeight = box.height / run[0].height;
  const setting = { size: rowHeight * FONT_SIZE, weight: 700, width: 4000, lines: 1, centred: false };
  const extent = layout.set([{ text: run.map(characterOf).join("") }], setting);
  if (extent.width <= 0) return;
  canvas.within({ ...box, y: box.y - rowHeight / 4, height: box.height + rowHeight / 2 }, () => {
    canvas.transform(box.x, box.y, box.width / extent.width, run[0].height);
    layout.show(-extent.x, rowHeight * BASELINE - extent.baseline);
  });
}

export function drawCells(canvas: Canvas, rows: Cell[][], area: Rectangle, style: CellStyle): void {
  using layout = new TextLayout(canvas, FONT_FAMILIES);
  const [columnWidth, rowHeight] = [area.width / rows[0].length, area.height / rows.length];
  const boxAt = (row: number, column: number, columns: number, rowCount: number): Rectangle => ({
    x: area.x + column * columnWidth,
    y: area.y + row * rowHeight,
    width: columns * columnWidth,
    height: rowCount * rowHeight,
  });
  const backgroundOf = (cell: Cell): number | null => cell.isTransparent ? null : cell.background;
  const isShown = (cell: Cell): boolean =>
    cell.width > 0 && !cell.isTransparent && (style.reveals || !cell.isConcealed);
  const isPlain = (cell: Cell): boolean =>
    isShown(cell) && cell.width === 1 && cell.unicode <= LAST_PLAIN_CHARACTER;
  const sharesLayout = (first: Cell, next: Cell): boolean =>
    first.unicode > 0x20 && isPlain(first) && isPlain(next) && first.foreground === next.foreground &&
    first.height === next.height;

  rows.forEach((cells, row) =>
    forEachRun(cells, (first, next) => backgroundOf(first) === backgroundOf(next), (run, column) => {
      const background = backgroundOf(run[0]);
      if (background === null) return;
      canvas.setColour(background | (style.isMixed ? MIXED_BACKGROUND : OPAQUE));
      canvas.fillSharpBox(boxAt(row, column, run.length, 1));
    })
  );
  rows.forEach((cells, row) =>
    forEachRun(cells, sharesLayout, (run, column) => {
      const [first] = run;
      if (!isShown(first) || first.unicode <= 0x20) return;
      const box = boxAt(row, column, run.length * first.width, first.height);
      canvas.setColour(first.foreground | OPAQUE);
      if (isGraphic(first)) drawMosaic(canvas, first, box);
      else drawText(canvas, layout, run, box);
    })
  );
}
