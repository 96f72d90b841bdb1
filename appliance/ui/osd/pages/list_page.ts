// A list at the left of the screen, with more about the chosen row beside it.
import type { Rectangle } from "../../../../pipeline/base/geometry.ts";
import { joined, t, tc, type Text } from "../../../i18n/text.ts";
import type { OsdContext, Page } from "../page.ts";
import type { Painter, SymbolName } from "../painter.ts";
import { COLOURS, EVERYWHERE, PADDING, SAFE, SIZES } from "../theme.ts";
import { Zoom } from "../zoom.ts";

const PANEL: Rectangle = { ...SAFE, width: 780 };
const ASIDE_X = PANEL.x + PANEL.width + 24;
const ROWS_TOP = PANEL.y + 124;
/** What the header and the footer take of the panel's height. */
const AROUND_ROWS = 204;
const MIN_ROW_HEIGHT = { plain: 69, tall: 97 };
const PICTURE = { width: 96, height: 60 };

export interface Aside {
  heading: Text;
  facts: Text;
  text: Text;
}

export interface Row {
  label: Text;
  /** In a column before the label. */
  lead?: Text;
  /** A second line. */
  note?: Text;
  value?: Text;
  /** A bar, in place of the value. */
  share?: number;
  /** A red dot. */
  recorded?: boolean;
  mark?: SymbolName;
  /** Draws in a column before the label. */
  picture?(painter: Painter, area: Rectangle): unknown;
  /** Right. */
  more?(): unknown;
  aside?: Aside;
  choose?(): unknown;
  /** Left and right. */
  adjust?(step: -1 | 1): unknown;
}

export interface ListOptions {
  title: Text;
  /** Drawn in place of the title. */
  heading?(): Text;
  /** In place of the footer's own. */
  hint?(): Text;
  /** In place of closing the page. */
  onBack?(): void;
  /** Asked for at each key and each drawing. Only the rows on the screen are read. */
  rows(): Pick<Row[], "length" | "at">;
  /** The rows have notes. */
  tall?: boolean;
  start?: number;
  /** In place of each row's own. */
  aside?: Aside;
  /** When there are no rows. */
  empty?: Text;
  /** It hides the picture. */
  opaque?: boolean;
}

/** For a list that may be long. */
export function rowsOf<T>(
  items: { length: number; at(index: number): T | undefined },
  toRow: (item: T) => Row,
): Pick<Row[], "length" | "at"> {
  return { length: items.length, at: (index) => index < items.length ? toRow(items.at(index)!) : undefined };
}

export function drawHeader(painter: Painter, panel: Rectangle, title: Text, right: Text): void {
  const y = panel.y + 66;
  const taken = painter.text(right, panel.x + panel.width - PADDING, y, {
    colour: COLOURS.quiet,
    align: "right",
  });
  painter.text(title, panel.x + PADDING, y, {
    size: SIZES.heading,
    bold: true,
    width: panel.width - 3 * PADDING - taken,
  });
}

export function drawRow(painter: Painter, row: Row, area: Rectangle, focused: boolean): void {
  if (focused) painter.box({ ...area, y: area.y + 3, height: area.height - 6 }, COLOURS.focus, 16);
  const [colour, quiet] = focused ? [COLOURS.onFocus, COLOURS.quietOnFocus] : [COLOURS.text, COLOURS.quiet];
  const middleY = area.y + area.height / 2;
  const y = row.note ? middleY - 19 : middleY;
  let [left, right] = [area.x + 24, area.x + area.width - 24];
  if (row.lead !== undefined) {
    painter.text(row.lead, left + 88, y, { colour: quiet, align: "right", width: 110 });
    left += 116;
  }
  if (row.picture) {
    row.picture(painter, { ...PICTURE, x: left - 8, y: middleY - PICTURE.height / 2 });
    left += PICTURE.width + 10;
  }
  const noteWidth = right - left;
  if (row.share !== undefined) {
    const colours = focused ? [COLOURS.onFocus, COLOURS.quiet] : [];
    painter.bar({ x: right - 110, y: y - 4, width: 110, height: 8 }, row.share, ...colours);
    right -= 134;
  } else if (row.value) {
    const value = focused && row.adjust ? joined(["‹", row.value, "›"], "  ") : row.value;
    right -= 24 +
      painter.text(value, right, y, {
        size: SIZES.small + 2,
        colour: quiet,
        align: "right",
        width: 0.6 * noteWidth,
      });
  }
  if (row.mark) {
    painter.symbol(row.mark, right - 14, y, 30, focused ? COLOURS.onFocus : COLOURS.accent);
    right -= 44;
  }
  if (row.recorded) {
    painter.symbol("record", right - 10, y, 20, COLOURS.recording);
    right -= 40;
  }
  painter.text(row.label, left, y, { colour, bold: focused, width: right - left });
  painter.text(row.note ?? "", left, middleY + 22, { size: SIZES.small, colour: quiet, width: noteWidth });
}

export class ListPage implements Page {
  #index: number;
  #top: number;
  #asideScroll = 0;
  #asideGoesOn = false;

  constructor(private readonly context: OsdContext, private readonly options: ListOptions) {
    this.#index = Math.max(0, options.start ?? 0);
    this.#top = this.#index - (this.#shownRows >> 1);
  }

  get title(): Text {
    return this.options.title;
  }

  get selected(): Text {
    return this.#row?.label ?? "";
  }

  /** Of the chosen row. */
  get index(): number {
    return this.#index;
  }

  set index(index: number) {
    this.#index = index;
  }

  get #zoom(): Zoom {
    return Zoom.of(this.context.television.configuration);
  }

  get #shownRows(): number {
    const rowsHeight = this.#zoom.frame.height - AROUND_ROWS;
    return Math.floor(rowsHeight / MIN_ROW_HEIGHT[this.options.tall ? "tall" : "plain"]);
  }

  get #row(): Row | undefined {
    const rows = this.options.rows();
    this.#index = Math.max(0, Math.min(this.#index, rows.length - 1));
    return rows.at(this.#index);
  }

  get #aside(): Aside | undefined {
    return this.options.aside ?? this.#row?.aside;
  }

  get area(): Rectangle {
    return this.options.opaque
      ? EVERYWHERE
      : this.#aside
      ? SAFE
      : { ...this.#zoom.enlarge(PANEL), height: SAFE.height };
  }

  async press(key: string): Promise<boolean> {
    const row = this.#row;
    const { length } = this.options.rows();
    const sideways = key === "left" ? -1 : key === "right" ? 1 : 0;
    const pages = key === "channelup" ? -1 : key === "channeldown" ? 1 : sideways;
    if (key === "ok") await row?.choose?.();
    else if (key === "right" && row?.more) await row.more();
    else if (key === "back" && this.options.onBack) this.options.onBack();
    else if (key === "up" || key === "down") {
      this.#index = (this.#index + (key === "up" ? length - 1 : 1)) % length || 0;
    } else if (sideways && row?.adjust) await row.adjust(sideways);
    else if (pages && this.options.aside) {
      if (pages < 0 || this.#asideGoesOn) this.#asideScroll = Math.max(0, this.#asideScroll + pages * 400);
    } else if (pages) {
      this.#index = Math.max(0, this.#index + (length > this.#shownRows ? pages * this.#shownRows : 0));
    } else return false;
    return true;
  }

  draw(painter: Painter): void {
    const zoom = this.#zoom;
    zoom.draw(painter, () => this.#drawIn(painter, zoom.frame));
  }

  #drawIn(painter: Painter, frame: Rectangle): void {
    const { title, opaque, empty = "" } = this.options;
    const aside = this.#aside;
    const rows = this.options.rows();
    const shown = this.#shownRows;
    // A row beyond the chosen one stays in sight.
    const top = Math.min(Math.max(this.#top, this.#index - shown + 2), this.#index - 1);
    this.#top = Math.max(0, Math.min(top, rows.length - shown));

    if (opaque) painter.cover();
    const height = (frame.height - AROUND_ROWS) / shown;
    const panel = { ...PANEL, height: frame.height - Math.max(0, shown - (rows.length || 2)) * height };
    painter.panel(panel, opaque ? COLOURS.raised : COLOURS.panel);
    drawHeader(painter, panel, this.options.heading?.() ?? title, this.context.times.clock());
    if (aside) this.#drawAside(painter, aside, frame);
    for (let place = 0, row; place < shown && (row = rows.at(this.#top + place)); place++) {
      const area = { x: PANEL.x + 16, y: ROWS_TOP + place * height, width: PANEL.width - 32, height };
      drawRow(painter, row, area, this.#top + place === this.#index);
    }
    const inner = { x: PANEL.x + PADDING, y: ROWS_TOP + 20, width: PANEL.width - 2 * PADDING, height: 400 };
    if (!rows.length) painter.paragraph(empty, inner, { size: SIZES.body });

    const footer = { size: SIZES.small, colour: COLOURS.quiet };
    const footerY = panel.y + panel.height - 42;
    const isLong = rows.length > shown;
    const hint = this.#row?.adjust
      ? tc("what left and right do", "Change")
      : this.#asideGoesOn && this.options.aside
      ? tc("what left and right do", "Read on")
      : isLong
      ? tc("what left and right do", "Page")
      : "";
    const keys = this.options.hint?.() ??
      (this.#row?.more ? joined(["›", t("Options")], "  ") : hint && joined(["‹ ›", hint], "  "));
    if (keys) painter.text(keys, inner.x, footerY, footer);
    if (isLong) {
      painter.text(
        t("{place} of {total}", { place: this.#index + 1, total: rows.length }),
        inner.x + inner.width,
        footerY,
        {
          ...footer,
          align: "right",
        },
      );
    }
  }

  #drawAside(painter: Painter, { heading, facts, ...aside }: Aside, frame: Rectangle): void {
    const text = painter.words(aside.text);
    const isNarrow = frame.width < SAFE.width;
    const height = (text.length > 500 && this.options.aside) || (isNarrow && text.length > 100)
      ? frame.height
      : text.length > 150 || (isNarrow && text)
      ? 560
      : text
      ? 400
      : 270;
    const panel = { x: ASIDE_X, y: SAFE.y, width: frame.x + frame.width - ASIDE_X, height };
    const [x, width] = [panel.x + PADDING, panel.width - 2 * PADDING];
    painter.panel(panel, this.options.opaque ? COLOURS.raised : COLOURS.panel);
    let y = panel.y + 38;
    y += painter.paragraph(heading, { x, y, width, height: 124 }, {
      size: SIZES.heading,
      bold: true,
      colour: COLOURS.text,
    });
    const factsStyle = { size: SIZES.small, colour: COLOURS.accent, width };
    if (isNarrow) y += painter.paragraph(facts, { x, y: y + 17, width, height: 80 }, factsStyle) - 34;
    else painter.text(facts, x, y + 34, factsStyle);
    const body = { x, y: y + 76, width, height: panel.y + height - y - 76 - 30 };
    const laidOut = text
      ? painter.paragraph(aside.text, body, { size: SIZES.small + 2 }, this.#asideScroll)
      : 0;
    this.#asideGoesOn = laidOut > body.height + this.#asideScroll - 60;
  }
}
