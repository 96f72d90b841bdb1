// Asks for a name or a number.
import type { Rectangle } from "../../../../../pipeline/base/geometry.ts";
import { t, tc, type Text } from "../../../../i18n/text.ts";
import type { OsdContext, Page } from "../../page.ts";
import type { Painter } from "../../painter.ts";
import {
  DELETE_KEY,
  KEY_HEIGHT,
  KEY_WIDTH,
  type ScreenKey,
  ScreenKeyboard,
  SPACE_KEY,
} from "../../screen_keyboard.ts";
import { PADDING, SAFE } from "../../theme.ts";
import { drawHeader } from "../list_page.ts";

const COLUMNS = 10;
const DONE = t("Done");
// Translators: the small letters on the keyboard for names. Add your language's own, up to 46 in all.
const ALPHABET = tc("keyboard", "abcdefghijklmnopqrstuvwxyz");
const MAX_LETTERS = 46;
/** They fill the letters' last row. */
const SIGNS = "-&+.,!?'()/:#";
const MIN_SIGNS = 4;

/** "ß" has no capital of one letter, and stays. */
function capitalOf(letter: string, tag: string): string {
  const capital = letter.toLocaleUpperCase(tag);
  return capital.length === letter.length ? capital : letter;
}

export interface EntryOptions {
  title: Text;
  kind: "name" | "number";
  maxCharacters: number;
  text?: string;
  hint?: Text;
  /** The page has closed by then. */
  submit(text: string): unknown;
  /** Why this text will not do. */
  objection?(text: string): Text | undefined;
}

export class EntryPage implements Page {
  readonly area: Rectangle;
  readonly #keyboard: ScreenKeyboard;
  /** Whole rows of letters and signs. */
  readonly #characters: string[];
  #swapsCase = false;

  constructor(private readonly context: OsdContext, private readonly options: EntryOptions) {
    const letters = [...new Set(ALPHABET.wordsIn(context.locale).normalize().match(/\p{L}/gu))].slice(
      0,
      MAX_LETTERS,
    );
    const rows = Math.ceil((letters.length + MIN_SIGNS) / COLUMNS);
    this.#characters = [...letters, ...SIGNS].slice(0, rows * COLUMNS);
    this.area = {
      ...SAFE,
      width: COLUMNS * KEY_WIDTH + 2 * PADDING,
      height: options.kind === "name" ? 532 + rows * KEY_HEIGHT : 540,
    };
    this.#keyboard = new ScreenKeyboard({
      keys: () => this.#keys(),
      columns: COLUMNS,
      maxCharacters: options.maxCharacters,
      onChange: () => this.#swapsCase = false,
    });
    this.#keyboard.type(options.text ?? "");
  }

  get title(): Text {
    return this.options.title;
  }

  get selected(): Text {
    return this.#keyboard.selected;
  }

  get typed(): string {
    return this.#keyboard.text;
  }

  #keys(): ScreenKey[] {
    const keysOf = (characters: string): ScreenKey[] => [...characters].map((label) => ({ label }));
    const done = { label: DONE, action: () => this.#submit() };
    if (this.options.kind === "number") {
      return [...keysOf("1234567890"), { ...DELETE_KEY, span: 5 }, { ...done, span: 5 }];
    }
    const { tag } = this.context.locale;
    const hasCapitals = (this.typed === "") !== this.#swapsCase;
    return [
      ...this.#characters.map((each) => ({ label: hasCapitals ? capitalOf(each, tag) : each })),
      ...keysOf("1234567890"),
      {
        label: tc("key", "Capitals"),
        face: hasCapitals ? "abc" : "ABC",
        span: 2,
        action: () => this.#swapsCase = !this.#swapsCase,
      },
      { ...SPACE_KEY, span: 3 },
      { ...DELETE_KEY, span: 2 },
      { ...done, span: 3 },
    ];
  }

  async #submit(): Promise<void> {
    const text = this.typed.trim();
    if (!text) return;
    const objection = this.options.objection?.(text);
    if (objection) return this.context.notify(objection);
    this.context.close();
    await this.options.submit(text);
  }

  type(text: string): void {
    this.#keyboard.type(this.options.kind === "number" ? text.replace(/[^\d\b]/g, "") : text);
    this.#keyboard.select(DONE);
  }

  press(key: string): boolean | Promise<boolean> {
    if (!/^\d$/.test(key) || this.options.kind === "name") return this.#keyboard.press(key);
    this.type(key);
    return true;
  }

  draw(painter: Painter): void {
    const { area } = this;
    painter.panel(area);
    drawHeader(painter, area, this.title, "");
    this.#keyboard.draw(painter, area.x + PADDING, area.y + 124);
    const hintArea = {
      x: area.x + PADDING,
      y: area.y + area.height - 122,
      width: area.width - 2 * PADDING,
      height: 90,
    };
    if (this.options.hint) painter.paragraph(this.options.hint, hintArea);
  }
}
