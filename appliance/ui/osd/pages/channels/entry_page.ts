// Asks for a name or a number.
import type { Rectangle } from "../../../../../pipeline/base/geometry.ts";
import { t, tc, type Text } from "../../../../i18n/text.ts";
import type { OsdContext, Page } from "../../page.ts";
import type { Painter } from "../../painter.ts";
import { DELETE_KEY, KEY_WIDTH, type ScreenKey, ScreenKeyboard, SPACE_KEY } from "../../screen_keyboard.ts";
import { PADDING, SAFE } from "../../theme.ts";
import { drawHeader } from "../list_page.ts";

const COLUMNS = 10;
const DONE = t("Done");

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
  #swapsCase = false;

  constructor(private readonly context: OsdContext, private readonly options: EntryOptions) {
    this.area = {
      ...SAFE,
      width: COLUMNS * KEY_WIDTH + 2 * PADDING,
      height: options.kind === "name" ? 760 : 540,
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
    const letters = "abcdefghijklmnopqrstuvwxyz";
    const hasCapitals = (this.typed === "") !== this.#swapsCase;
    return [
      ...keysOf(`${hasCapitals ? letters.toUpperCase() : letters}-&+.1234567890`),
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
