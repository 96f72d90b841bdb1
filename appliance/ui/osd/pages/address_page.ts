// Asks for an address, tries it, and says what is wrong with it while it can still be corrected.
import { failureOf } from "../../../commands/results.ts";
import { failureText } from "../../../i18n/failures.ts";
import { t, tc, type Text } from "../../../i18n/text.ts";
import type { OsdContext, Page } from "../page.ts";
import type { Painter } from "../painter.ts";
import { DELETE_KEY, KEY_WIDTH, type ScreenKey, ScreenKeyboard } from "../screen_keyboard.ts";
import { COLOURS, EVERYWHERE, SAFE, SIZES, STAGE } from "../theme.ts";
import { drawHeader } from "./list_page.ts";

const COLUMNS = 18;
const MAX_CHARACTERS = 2000;
const DONE = t("Done");
const LEFT = (STAGE.width - COLUMNS * KEY_WIDTH) / 2;

export interface AddressOptions {
  title: Text;
  hint: Text;
  /** Six pieces of text that one press types. */
  shortcuts: string[];
  /** It moves on to another page, or rejects. `signal` aborts if the viewer goes back. */
  submit(address: string, signal: AbortSignal): Promise<unknown>;
}

export class AddressPage implements Page {
  readonly area = EVERYWHERE;
  readonly #keyboard: ScreenKeyboard;
  #hasCapitals = false;
  #trying: AbortController | null = null;
  #failure: Text = "";

  constructor(private readonly context: OsdContext, private readonly options: AddressOptions) {
    this.#keyboard = new ScreenKeyboard({
      keys: () => this.#keys(),
      columns: COLUMNS,
      maxCharacters: MAX_CHARACTERS,
      onChange: () => this.#failure = "",
    });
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

  get notice(): Text | null {
    return this.#trying ? t("Trying the address") : this.#failure || null;
  }

  #keys(): ScreenKey[] {
    const letters = "abcdefghijklmnopqrstuvwxyz";
    const characters = `${this.#hasCapitals ? letters.toUpperCase() : letters}0123456789./:-_?=&@%+~,;#!$*`;
    return [
      ...this.options.shortcuts.map((label) => ({ label, span: 3 })),
      ...[...characters].map((label) => ({ label })),
      {
        label: t("Capitals"),
        face: this.#hasCapitals ? "abc" : "ABC",
        span: 4,
        action: () => this.#hasCapitals = !this.#hasCapitals,
      },
      { ...DELETE_KEY, face: t("Delete"), span: 5 },
      { label: tc("key", "Clear"), span: 4, action: "\b".repeat(MAX_CHARACTERS) },
      { label: DONE, span: 5, action: () => void this.#submit() },
    ];
  }

  async #submit(): Promise<void> {
    const address = this.typed.trim();
    if (!address) return;
    const trying = this.#trying = new AbortController();
    this.#failure = "";
    try {
      await this.options.submit(address, trying.signal);
    } catch (error) {
      if (!trying.signal.aborted) this.#failure = failureText(failureOf(error));
    }
    if (this.#trying === trying) this.#trying = null;
    this.context.redraw();
  }

  type(text: string): void {
    if (this.#trying) return;
    this.#keyboard.type(text);
    // So that a real keyboard's Enter ends the line.
    this.#keyboard.select(DONE);
  }

  press(key: string): boolean | Promise<boolean> {
    if (!this.#trying) return this.#keyboard.press(key);
    if (key === "back") this.close();
    return key !== "power";
  }

  draw(painter: Painter): void {
    const width = COLUMNS * KEY_WIDTH;
    painter.cover();
    painter.panel({ ...SAFE, height: 900 });
    drawHeader(painter, SAFE, this.title, this.context.times.clock());
    this.#keyboard.draw(painter, LEFT, SAFE.y + 150, !this.#trying);
    const text = this.#trying
      ? t("Trying the address. Press Back to stop.")
      : this.#failure || this.options.hint;
    painter.paragraph(text, { x: LEFT + 3, y: SAFE.y + 690, width, height: 190 }, {
      size: SIZES.body,
      colour: this.notice ? COLOURS.accent : COLOURS.quiet,
    });
  }

  close(): void {
    this.#trying?.abort();
    this.#trying = null;
  }
}
