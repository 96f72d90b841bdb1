// A line of text, and a keyboard on the screen to type it with the arrows and OK.
import { tc, type Text } from "../../i18n/text.ts";
import type { Painter } from "./painter.ts";
import { COLOURS, SIZES } from "./theme.ts";

export const KEY_WIDTH = 84;
export const KEY_HEIGHT = 76;
const FIELD_HEIGHT = 84;
const FIELD_PADDING = 22;
/** What a real keyboard's key for deleting types. */
const BACKSPACE = "\b";

export interface ScreenKey {
  label: Text;
  /** What it types, or does. By default it types its label. */
  action?: string | (() => unknown);
  /** In columns. By default 1. */
  span?: number;
  /** Shown in place of `label`. */
  face?: Text;
}

// Translators: on a key with room for five letters.
export const SPACE_KEY: ScreenKey = { label: tc("key", "Space"), action: " " };
// Translators: on a key with room for five letters. It deletes the last letter.
export const DELETE_KEY: ScreenKey = { label: tc("key", "Del"), action: BACKSPACE };

export interface KeyboardOptions {
  /** Asked for at each key and each drawing, row by row. Their number may not change. */
  keys(): ScreenKey[];
  columns: number;
  maxCharacters: number;
  onChange?(): void;
}

interface PlacedKey extends ScreenKey {
  row: number;
  column: number;
  span: number;
}

export class ScreenKeyboard {
  text = "";
  #index = 0;
  /** Kept on the way over a wide key, so that up and down stay in one column. */
  #column = 0;

  constructor(private readonly options: KeyboardOptions) {}

  get #keys(): PlacedKey[] {
    const { columns } = this.options;
    let cell = 0;
    return this.options.keys().map(({ span = 1, ...key }) => {
      const placed = { ...key, span, row: Math.floor(cell / columns), column: cell % columns };
      cell += span;
      return placed;
    });
  }

  get selected(): Text {
    return this.#keys[this.#index].label;
  }

  select(label: Text): void {
    this.#moveTo(this.#keys.findIndex((key) => key.label === label));
  }

  #moveTo(index: number): void {
    this.#index = index;
    this.#column = this.#keys[index].column;
  }

  /** Whether this arrow points off the side of the keyboard. */
  leadsOut(key: string): boolean {
    const keys = this.#keys;
    const step = key === "left" ? -1 : key === "right" ? 1 : 0;
    return keys[this.#index + step]?.row !== keys[this.#index].row;
  }

  /** Arrows, OK and digits. False for any other key. */
  async press(key: string): Promise<boolean> {
    const keys = this.#keys;
    const { row, label, action = String(label) } = keys[this.#index];
    if (/^\d$/.test(key)) this.type(key);
    else if (key === "ok") await (typeof action === "string" ? this.type(action) : action());
    else if (key === "left" || key === "right") {
      const inRow = keys.filter((each) => each.row === row);
      const next = inRow.at((inRow.indexOf(keys[this.#index]) + (key === "left" ? -1 : 1)) % inRow.length)!;
      this.#moveTo(keys.indexOf(next));
    } else if (key === "up" || key === "down") {
      const rows = keys.at(-1)!.row + 1;
      const wanted = (row + (key === "up" ? rows - 1 : 1)) % rows;
      this.#index = keys.findLastIndex((each) => each.row === wanted && each.column <= this.#column);
    } else return false;
    return true;
  }

  /** A backspace deletes, and other control characters are left out. */
  type(typed: string): void {
    const characters = [...this.text];
    for (const character of typed) {
      if (character === BACKSPACE) characters.pop();
      else if (characters.length < this.options.maxCharacters && !/\p{Cc}/u.test(character)) {
        characters.push(character);
      }
    }
    this.text = characters.join("");
    this.options.onChange?.();
  }

  /** `x` and `y` are the top left corner. */
  draw(painter: Painter, x: number, y: number, hasFocus: boolean = true): void {
    this.#drawField(painter, x + 3, y + 3, this.options.columns * KEY_WIDTH - 6);
    this.#keys.forEach(({ label, face = label, row, column, span }, index) => {
      const [left, top, width] = [x + column * KEY_WIDTH, y + 112 + row * KEY_HEIGHT, span * KEY_WIDTH];
      const focused = hasFocus && index === this.#index;
      painter.box(
        { x: left + 3, y: top + 3, width: width - 6, height: KEY_HEIGHT - 6 },
        focused ? COLOURS.focus : COLOURS.raised,
        12,
      );
      painter.text(face, left + width / 2, top + KEY_HEIGHT / 2, {
        size: [...painter.words(face)].length === 1 ? SIZES.body : span > 1 ? SIZES.small : 22,
        colour: focused ? COLOURS.onFocus : COLOURS.text,
        align: "centre",
      });
    });
  }

  #drawField(painter: Painter, x: number, y: number, width: number): void {
    const style = { size: SIZES.heading };
    const room = width - 2 * FIELD_PADDING - 8;
    // A text that is too long loses its start, as its end is what is being typed.
    const characters = [...this.text];
    let count = Math.min(characters.length, Math.floor(room / 14));
    const tail = (): string => (count < characters.length ? "…" : "") + characters.slice(-count).join("");
    for (let shown; count > 1 && (shown = painter.widthOf(tail(), style)) > room;) {
      count = Math.max(1, Math.min(count - 1, Math.ceil(count * room / shown)));
    }
    painter.box({ x, y, width, height: FIELD_HEIGHT }, COLOURS.backdrop, 14);
    const typedWidth = painter.text(tail(), x + FIELD_PADDING, y + FIELD_HEIGHT / 2, style);
    painter.box({ x: x + FIELD_PADDING + 4 + typedWidth, y: y + 18, width: 3, height: 48 }, COLOURS.accent);
  }
}
