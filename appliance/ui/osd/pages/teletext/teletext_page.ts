// Teletext on the screen: a page, and beside it the options that arrows and OK reach.
import { zvbiVersion } from "../../../../../ffi/zvbi.ts";
import type { Rectangle } from "../../../../../pipeline/base/geometry.ts";
import {
  type Cell,
  LINK_COLOURS,
  type LinkName,
} from "../../../../../pipeline/decode/teletext/format_page.ts";
import { COLUMNS } from "../../../../../pipeline/decode/teletext/page_text.ts";
import { t, tc, type Text } from "../../../../i18n/text.ts";
import type { OsdContext, Page } from "../../page.ts";
import type { Painter } from "../../painter.ts";
import { COLOURS, EVERYWHERE, PADDING, SAFE, SIZES, STAGE } from "../../theme.ts";
import { drawRow, type Row } from "../list_page.ts";
import { TeletextBrowser } from "./browser.ts";
import { drawCells } from "./draw_cells.ts";

/** 41 columns of 28, and 25 rows of 39. */
const GRID: Rectangle = { x: SAFE.x, y: 52, width: 1148, height: 975 };
const CENTRED_GRID: Rectangle = { ...GRID, x: (STAGE.width - GRID.width) / 2 };
const PANEL: Rectangle = { ...SAFE, x: 1256, width: SAFE.x + SAFE.width - 1256 };
const ROWS_TOP = PANEL.y + 116;
const ROW_HEIGHT = 68;
const [NUMBER_COLUMNS, CLOCK_COLUMNS] = [8, 8];
const [WHITE, GREEN] = [0xffffff, 0x00ff00];
/** Headers come many times a second, and each would have the whole screen drawn again. */
const HEADER_INTERVAL_MS = 200;
const BLANK: Cell = {
  unicode: 0x20,
  foreground: WHITE,
  background: 0,
  isTransparent: false,
  isConcealed: false,
  width: 1,
  height: 1,
};
const EMPTY_ROWS: Cell[][] = Array(25).fill(Array(COLUMNS + 1).fill({ ...BLANK, isTransparent: true }));

const LINKS: Record<LinkName, { label: Text; colour?: number }> = {
  red: { label: t("Red"), colour: 0xffff4d4d },
  green: { label: t("Green"), colour: 0xff3fcf6a },
  yellow: { label: t("Yellow"), colour: 0xffffd93d },
  blue: { label: t("Blue"), colour: 0xff4da3ff },
  // Translators: the first page of a teletext service.
  index: { label: t("Index page") },
};

interface Option extends Row {
  id: string;
  colour?: number;
}

export class TeletextPage implements Page {
  readonly title: Text = t("Teletext");
  readonly #browser: TeletextBrowser;
  readonly #watch: Disposable;
  #header: Cell[] | undefined;
  #headerMs = -Infinity;
  #isMixed = false;
  /** The first digits of a page's number. */
  #digits = "";
  /** Null while the arrows turn the pages. */
  #optionId: string | null = null;
  /** A number that is being set with the arrows. */
  #dial: { digits: number[]; place: number } | null = null;

  /** @throws {LibraryError} if libzvbi is missing. */
  constructor(private readonly context: OsdContext) {
    zvbiVersion();
    const { teletext } = context.television.player;
    this.#browser = new TeletextBrowser(teletext);
    this.#header = this.#browser.latestHeader();
    this.#watch = teletext.watch(() => this.#onLines());
  }

  get selected(): Text {
    const option = this.#options.find(({ id }) => id === this.#optionId);
    return option && !this.#dial ? option.label : this.#numberText;
  }

  get notice(): Text | null {
    if (!this.#browser.isWaiting) return null;
    const { service } = this.context.television;
    if (!service?.streams.some(({ kind }) => kind === "teletext")) {
      return t("This programme has no teletext.");
    }
    return t("Waiting for page {page}…", { page: this.#browser.number.toString(16) });
  }

  get area(): Rectangle {
    return this.#showsPicture ? (this.#showsPanel ? SAFE : CENTRED_GRID) : EVERYWHERE;
  }

  get #showsPicture(): boolean {
    return this.#isMixed || this.#browser.page?.isBoxed === true;
  }

  get #showsPanel(): boolean {
    return !this.#showsPicture || this.#optionId !== null || !this.#browser.page;
  }

  /** Such as "1--", "100" or "100/2". */
  get #numberText(): string {
    if (this.#dial || this.#digits) return this.#dial?.digits.join("") ?? this.#digits.padEnd(3, "-");
    const { number, page, isWaiting } = this.#browser;
    return number.toString(16) + (!isWaiting && page!.subpage ? `/${page!.subpage.toString(16)}` : "");
  }

  get #options(): Option[] {
    const browser = this.#browser;
    const onOff = (isOn: boolean): Text => isOn ? t("On") : t("Off");
    const links = [...LINK_COLOURS, "index" as const].flatMap((name): Option[] => {
      const number = this.#linkOf(name);
      if (number === undefined) return [];
      return [{ id: name, ...LINKS[name], value: number.toString(16), choose: () => this.#goTo(number) }];
    });
    const digits = [...browser.number.toString(16)];
    return [
      {
        id: "page",
        label: t("Go to page"),
        value: this.#dial ? undefined : digits.join(""),
        choose: () => this.#dial = { digits: digits.map(Number), place: 0 },
        adjust: (step: number) => browser.stepPage(step),
      },
      ...links,
      ...browser.isWaiting || !browser.page!.subpage ? [] : [{
        id: "hold",
        // Translators: stops a teletext page from turning to its next subpage.
        label: t("Hold subpage"),
        value: onOff(browser.heldSubpage !== null),
        choose: () => browser.toggleHold(),
      }],
      {
        id: "reveal",
        // Translators: shows a teletext page's hidden text, such as the answers to a quiz.
        label: tc("teletext", "Reveal"),
        value: onOff(browser.reveals),
        choose: () => browser.reveals = !browser.reveals,
      },
      {
        id: "mix",
        // Translators: the teletext page is drawn over the television picture.
        label: t("Show picture"),
        value: onOff(this.#isMixed),
        choose: () => this.#isMixed = !this.#isMixed,
      },
    ];
  }

  #linkOf(name: LinkName): number | undefined {
    const { initialPage } = this.context.television.player.teletext;
    return this.#browser.page?.links[name] ?? (name === "index" ? initialPage : undefined);
  }

  #goTo(number: number): void {
    this.#browser.goTo(number);
    this.#optionId = this.#dial = null;
  }

  #onLines(): void {
    const browser = this.#browser;
    const [page, header] = [browser.page, JSON.stringify(this.#headerRow())];
    browser.update();
    if (!this.context.television.player.teletext.carousel) this.#header = undefined;
    else if (performance.now() - this.#headerMs >= HEADER_INTERVAL_MS) {
      [this.#header, this.#headerMs] = [browser.latestHeader(), performance.now()];
    }
    if (page !== browser.page || header !== JSON.stringify(this.#headerRow())) this.context.redraw();
  }

  /** The latest header rolls while a page is awaited. After that only its clock goes on. */
  #headerRow(): Cell[] {
    const { page, isWaiting } = this.#browser;
    const isChoosing = isWaiting || this.#digits !== "" || this.#dial !== null;
    if (page?.isBoxed && !isChoosing) return page.rows[0];
    const latest = this.#header ?? page?.rows[0] ?? EMPTY_ROWS[0];
    const own = isWaiting ? latest : page!.rows[0];
    const number = [...` ${this.#numberText}`.padEnd(NUMBER_COLUMNS)].map((character) => ({
      ...BLANK,
      unicode: character.charCodeAt(0),
      foreground: isChoosing ? GREEN : WHITE,
    }));
    const clockColumn = COLUMNS - CLOCK_COLUMNS;
    return [...number, ...own.slice(NUMBER_COLUMNS, clockColumn), ...latest.slice(clockColumn)];
  }

  async press(key: string): Promise<boolean> {
    const digits = this.#digits;
    this.#digits = "";
    if (/^\d$/.test(key)) this.#typeDigits(digits + key);
    else if (key === "back" && digits) return true;
    else if (key === "text" && !this.#showsPicture) this.#isMixed = true;
    else if (key === "info") this.#browser.reveals = !this.#browser.reveals;
    else if (LINK_COLOURS.includes(key as "red")) {
      // Even without a link, red must not start a recording.
      const number = this.#linkOf(key as LinkName) ?? (key === "blue" ? this.#linkOf("index") : undefined);
      if (number !== undefined) this.#goTo(number);
    } else if (this.#dial) return this.#pressOnDial(key, this.#dial);
    else return this.#optionId === null ? this.#pressOnPage(key) : await this.#pressOnOptions(key);
    return true;
  }

  #typeDigits(digits: string): void {
    this.#dial = null;
    if (digits.length === 3) this.#goTo(parseInt(digits, 16));
    else if (/^[1-8]/.test(digits)) this.#digits = digits;
  }

  #pressOnPage(key: string): boolean {
    if (key === "up" || key === "down") this.#browser.stepPage(key === "up" ? 1 : -1);
    else if (key === "left" || key === "right") this.#browser.stepSubpage(key === "right" ? 1 : -1);
    else if (key === "ok") this.#optionId = "page";
    else return false;
    return true;
  }

  async #pressOnOptions(key: string): Promise<boolean> {
    const options = this.#options;
    const index = Math.max(0, options.findIndex(({ id }) => id === this.#optionId));
    if (key === "up" || key === "down") {
      this.#optionId = options.at((index + (key === "up" ? -1 : 1)) % options.length)!.id;
    } else if (key === "left" || key === "right") {
      const step = key === "right" ? 1 : -1;
      if (options[index].adjust) await options[index].adjust(step);
      else this.#browser.stepSubpage(step);
    } else if (key === "ok") await options[index].choose?.();
    else if (key === "back") this.#optionId = null;
    else return false;
    return true;
  }

  #pressOnDial(key: string, dial: { digits: number[]; place: number }): boolean {
    const { digits, place } = dial;
    if (key === "up" || key === "down") {
      const [lowest, count] = place === 0 ? [1, 8] : [0, 10];
      digits[place] = lowest + (digits[place] - lowest + (key === "up" ? 1 : count - 1)) % count;
    } else if (key === "left" || key === "right") dial.place = (place + (key === "right" ? 1 : 2)) % 3;
    else if (key === "ok") this.#goTo(parseInt(digits.join(""), 16));
    else if (key === "back") this.#dial = null;
    else return false;
    return true;
  }

  draw(painter: Painter): void {
    const { page, reveals } = this.#browser;
    if (!this.#showsPicture) painter.cover(0xff000000);
    const rows = [this.#headerRow(), ...(page?.rows ?? EMPTY_ROWS).slice(1)];
    const isMixed = this.#isMixed && !page?.isBoxed;
    drawCells(painter.canvas, rows, this.#showsPanel ? GRID : CENTRED_GRID, { isMixed, reveals });
    if (this.#showsPanel) this.#drawPanel(painter);
  }

  #drawPanel(painter: Painter): void {
    const [x, width] = [PANEL.x + PADDING, PANEL.width - 2 * PADDING];
    painter.panel(PANEL);
    painter.text(this.title, x, PANEL.y + 66, { size: SIZES.heading, bold: true, width });
    const options = this.#options;
    const focus = this.#optionId === null
      ? -1
      : Math.max(0, options.findIndex(({ id }) => id === this.#optionId));
    options.forEach((option, index) => {
      const area = {
        x: PANEL.x + 16,
        y: ROWS_TOP + index * ROW_HEIGHT,
        width: PANEL.width - 32,
        height: ROW_HEIGHT,
      };
      if (index === 0 && this.#dial) return this.#drawDial(painter, area, this.#dial);
      drawRow(painter, option, area, index === focus);
      if (option.colour) {
        painter.box({ x: area.x + 6, y: area.y + 18, width: 8, height: 32 }, option.colour, 4);
      }
    });
    const { notice } = this;
    const hint = this.#dial
      ? t("Set each digit with the arrows, then press OK.")
      : focus < 0
      ? t("Up and down turn the page. Left and right turn the subpage. OK reaches this list.")
      : t("Back returns to the page.");
    const y = ROWS_TOP + options.length * ROW_HEIGHT + 24;
    const area = { x, y, width, height: PANEL.y + PANEL.height - 16 - y };
    if (notice && !this.#dial) painter.paragraph(notice, area, { size: SIZES.body, colour: COLOURS.accent });
    else painter.paragraph(hint, area);
  }

  #drawDial(painter: Painter, area: Rectangle, { digits, place }: { digits: number[]; place: number }): void {
    digits.forEach((digit, index) => {
      const box = { x: area.x + 24 + index * 84, y: area.y + 3, width: 72, height: area.height - 6 };
      painter.box(box, index === place ? COLOURS.focus : COLOURS.track, 16);
      painter.text(String(digit), box.x + box.width / 2, area.y + area.height / 2, {
        size: SIZES.heading,
        bold: true,
        align: "centre",
        colour: index === place ? COLOURS.onFocus : COLOURS.text,
      });
    });
  }

  close(): void {
    this.#watch[Symbol.dispose]();
  }
}
