// Searching the guide, with a keyboard on the screen.
import type { Rectangle } from "../../../../pipeline/base/geometry.ts";
import { foldName } from "../../../../pipeline/transport/text.ts";
import type { ProgrammeGuide } from "../../../guide/programme_guide.ts";
import type { OsdContext, Page } from "../page.ts";
import type { Painter } from "../painter.ts";
import { COLOURS, PADDING, SAFE, SIZES } from "../theme.ts";
import { bookingOf, eventPage } from "./event_page.ts";
import { drawHeader, drawRow } from "./list_page.ts";

const COLUMNS = 8;
const KEY_WIDTH = 84;
const KEY_HEIGHT = 76;
const MAX_OTHER_LETTERS = 32;
const SAMPLED_CHANNELS = 60;
const MAX_RESULTS = 100;
const SHOWN_RESULTS = 8;
const [SPACE, DELETE] = ["Space", "Del"];
const LEFT = SAFE.x + PADDING;
const RESULTS: Rectangle = {
  x: LEFT + COLUMNS * KEY_WIDTH + PADDING,
  y: SAFE.y + 124,
  width: SAFE.width - COLUMNS * KEY_WIDTH - 3 * PADDING,
  height: 816,
};

/** The commonest letters of other scripts in what is on now. Accents need no keys. */
function otherLetters({ channels, guide, times }: OsdContext): string[] {
  const titles = channels.slice(0, SAMPLED_CHANNELS).flatMap((channel) =>
    Object.values(guide.nowAndNext(channel, times.nowMs)).map((event) => event?.title ?? "")
  );
  const letters = foldName(titles.join(" ")).match(/[^\P{L}a-z]/gu) ?? [];
  return [...Map.groupBy(letters, (letter) => letter)].sort(([, a], [, b]) => b.length - a.length)
    .slice(0, MAX_OTHER_LETTERS).map(([letter]) => letter).sort();
}

export class SearchPage implements Page {
  readonly title = "Search";
  readonly area = SAFE;
  readonly #keys: string[];
  #text = "";
  #results: ReturnType<ProgrammeGuide["search"]> = [];
  #key = 0;
  /** Null while the keyboard has the focus. */
  #result: number | null = null;

  constructor(private readonly context: OsdContext) {
    this.#keys = [..."abcdefghijklmnopqrstuvwxyz0123456789-'", SPACE, DELETE, ...otherLetters(context)];
  }

  get selected(): string {
    return this.#result === null ? this.#keys[this.#key] : this.#results[this.#result].event.title;
  }

  press(key: string): boolean {
    if (/^\d$/.test(key)) this.#type(key);
    else if (!["up", "down", "left", "right", "ok"].includes(key)) return false;
    else if (this.#result === null) this.#pressOnKeyboard(key);
    else if (key === "ok") {
      const { channel, event } = this.#results[this.#result];
      this.context.open(eventPage(this.context, channel, event));
    } else if (key === "left" || key === "right") this.#result = null;
    else this.#result = (this.#result + (key === "up" ? this.#results.length - 1 : 1)) % this.#results.length;
    return true;
  }

  #pressOnKeyboard(key: string): void {
    const { length } = this.#keys;
    const column = this.#key % COLUMNS;
    const leavesKeyboard = key === "left"
      ? column === 0
      : key === "right" && (column === COLUMNS - 1 || this.#key === length - 1);
    const step = ({ left: -1, right: 1, up: -COLUMNS, down: COLUMNS } as Record<string, number>)[key];
    if (key === "ok") this.#type(this.#keys[this.#key]);
    else if (leavesKeyboard && this.#results.length) this.#result = 0;
    else this.#key = (this.#key + step + length) % length;
  }

  #type(key: string): void {
    const { guide, channels, times } = this.context;
    this.#text = key === DELETE
      ? [...this.#text].slice(0, -1).join("")
      : (this.#text + (key === SPACE ? " " : key)).slice(0, 40);
    this.#results = this.#text.trim() ? guide.search(this.#text, channels, times.nowMs, MAX_RESULTS) : [];
    this.#result = null;
  }

  draw(painter: Painter): void {
    const { context } = this;
    painter.panel(SAFE);
    drawHeader(painter, SAFE, "Search the guide", context.times.clock());
    const field = { x: LEFT + 3, y: RESULTS.y + 3, width: COLUMNS * KEY_WIDTH - 6, height: 84 };
    painter.box(field, COLOURS.backdrop, 14);
    const typedWidth = painter.text(this.#text, field.x + 22, field.y + 42, {
      size: SIZES.heading,
      width: field.width - 50,
    });
    painter.box({ x: field.x + 26 + typedWidth, y: field.y + 18, width: 3, height: 48 }, COLOURS.accent);
    this.#keys.forEach((key, index) => {
      const [x, y] = [
        LEFT + index % COLUMNS * KEY_WIDTH,
        RESULTS.y + 112 + Math.floor(index / COLUMNS) * KEY_HEIGHT,
      ];
      const focused = this.#result === null && index === this.#key;
      const isWord = key === SPACE || key === DELETE;
      painter.box(
        { x: x + 3, y: y + 3, width: KEY_WIDTH - 6, height: KEY_HEIGHT - 6 },
        focused ? COLOURS.focus : COLOURS.raised,
        12,
      );
      painter.text(isWord ? key : key.toUpperCase(), x + KEY_WIDTH / 2, y + KEY_HEIGHT / 2, {
        size: isWord ? 22 : SIZES.body,
        colour: focused ? COLOURS.onFocus : COLOURS.text,
        align: "centre",
      });
    });

    const top = Math.max(0, (this.#result ?? 0) - SHOWN_RESULTS + 1);
    const height = RESULTS.height / SHOWN_RESULTS;
    this.#results.slice(top, top + SHOWN_RESULTS).forEach(({ channel, event }, place) => {
      const note = `${context.times.daySpan(event)}  ·  ${channel.name}`;
      const row = { label: event.title, note, recorded: bookingOf(context, channel, event) !== undefined };
      drawRow(
        painter,
        row,
        { ...RESULTS, y: RESULTS.y + place * height, height },
        top + place === this.#result,
      );
    });
    if (this.#results.length) return;
    const hint = this.#text.trim() ? "No programme has that in its title" : "Spell a part of the title";
    painter.text(hint, RESULTS.x + 24, field.y + 42, { colour: COLOURS.quiet });
  }
}
