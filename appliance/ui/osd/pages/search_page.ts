// Searching the guide, with a keyboard on the screen.
import type { Rectangle } from "../../../../pipeline/base/geometry.ts";
import { foldName } from "../../../../pipeline/transport/text.ts";
import { runInSlices, type Steps } from "../../../base/steps.ts";
import { failureOf } from "../../../commands/results.ts";
import type { FoundEvent } from "../../../guide/programme_guide.ts";
import { failureText } from "../../../i18n/failures.ts";
import { joined, t, type Text } from "../../../i18n/text.ts";
import type { OsdContext, Page } from "../page.ts";
import type { Painter } from "../painter.ts";
import { DELETE_KEY, KEY_WIDTH, type ScreenKey, ScreenKeyboard, SPACE_KEY } from "../screen_keyboard.ts";
import { COLOURS, PADDING, SAFE } from "../theme.ts";
import { bookingOf, eventPage } from "./event_page.ts";
import { drawHeader, drawRow } from "./list_page.ts";

const COLUMNS = 8;
const MAX_CHARACTERS = 40;
const MAX_OTHER_LETTERS = 32;
const SAMPLED_CHANNELS = 60;
const MAX_RESULTS = 100;
const SHOWN_RESULTS = 8;
const LEFT = SAFE.x + PADDING;
const RESULTS: Rectangle = {
  x: LEFT + COLUMNS * KEY_WIDTH + PADDING,
  y: SAFE.y + 124,
  width: SAFE.width - COLUMNS * KEY_WIDTH - 3 * PADDING,
  height: 816,
};

/** The commonest letters of other scripts in what is on now. Accents need no keys. */
function* otherLetters({ channels, guide, times }: OsdContext): Steps<string[]> {
  const titles: string[] = [];
  for (const channel of channels.page(0, SAMPLED_CHANNELS)) {
    titles.push(...Object.values(guide.nowAndNext(channel, times.nowMs)).map((event) => event?.title ?? ""));
    yield;
  }
  const letters = foldName(titles.join(" ")).match(/[^\P{L}a-z]/gu) ?? [];
  return [...Map.groupBy(letters, (letter) => letter)].sort(([, a], [, b]) => b.length - a.length)
    .slice(0, MAX_OTHER_LETTERS).map(([letter]) => letter).sort();
}

class SearchPage implements Page {
  readonly title = t("Search");
  readonly area = SAFE;
  readonly #keyboard: ScreenKeyboard;
  #results: FoundEvent[] = [];
  /** Null while the keyboard has the focus. */
  #result: number | null = null;

  /** The search that is under way. The last one's results stay on the screen meanwhile. */
  #search: { stop: AbortController; ended: Promise<void>; takesFocus: boolean } | null = null;
  #hasFoundNothing = false;

  constructor(private readonly context: OsdContext, otherLetters: string[]) {
    const keysOf = (letters: string[]): ScreenKey[] =>
      letters.map((label) => ({ label, face: label.toUpperCase() }));
    const keys = [
      ...keysOf([..."abcdefghijklmnopqrstuvwxyz0123456789-'"]),
      SPACE_KEY,
      DELETE_KEY,
      ...keysOf(otherLetters),
    ];
    this.#keyboard = new ScreenKeyboard({
      keys: () => keys,
      columns: COLUMNS,
      maxCharacters: MAX_CHARACTERS,
      onChange: () => this.#beginSearch(),
    });
  }

  get selected(): Text {
    return this.#result === null ? this.#keyboard.selected : this.#results[this.#result].event.title;
  }

  get typed(): string {
    return this.#keyboard.text;
  }

  type(text: string): void {
    this.#keyboard.type(text);
    // A real keyboard needs no focus, so its arrows and Enter are for the results.
    if (this.#search) this.#search.takesFocus = true;
  }

  async settled(): Promise<void> {
    while (this.#search) await this.#search.ended;
  }

  async press(key: string): Promise<boolean> {
    if (!["up", "down", "left", "right", "ok"].includes(key)) return this.#keyboard.press(key);
    // Only a key that is meant for the results waits for them.
    if (this.#search?.takesFocus || this.#keyboard.leadsOut(key)) await this.settled();
    if (this.#result === null) {
      if (!this.#results.length || !this.#keyboard.leadsOut(key)) return this.#keyboard.press(key);
      this.#result = 0;
    } else if (key === "ok") {
      const { channel, event } = this.#results[this.#result];
      this.context.open(eventPage(this.context, channel, event));
    } else if (key === "left" || key === "right") this.#result = null;
    else this.#result = (this.#result + (key === "up" ? this.#results.length - 1 : 1)) % this.#results.length;
    return true;
  }

  #beginSearch(): void {
    this.close();
    this.#result = null;
    const text = this.typed.toLowerCase();
    if (!text.trim()) return void ([this.#results, this.#hasFoundNothing] = [[], false]);
    const stop = new AbortController();
    this.#search = { stop, ended: this.#find(text, stop.signal), takesFocus: false };
  }

  async #find(text: string, signal: AbortSignal): Promise<void> {
    const { context } = this;
    const steps = context.guide.search(text, context.channels, context.times.nowMs, MAX_RESULTS);
    const results = await runInSlices(steps, signal).catch((error) => {
      if (!signal.aborted) context.notify(failureText(failureOf(error)));
      return [];
    });
    if (signal.aborted) return;
    this.#result = results.length && this.#search?.takesFocus ? 0 : null;
    [this.#results, this.#hasFoundNothing, this.#search] = [results, !results.length, null];
    context.redraw();
  }

  close(): void {
    this.#search?.stop.abort();
    this.#search = null;
  }

  draw(painter: Painter): void {
    const { context } = this;
    painter.panel(SAFE);
    drawHeader(painter, SAFE, t("Search the guide"), context.times.clock());
    this.#keyboard.draw(painter, LEFT, RESULTS.y, this.#result === null);

    const top = Math.max(0, (this.#result ?? 0) - SHOWN_RESULTS + 1);
    const height = RESULTS.height / SHOWN_RESULTS;
    this.#results.slice(top, top + SHOWN_RESULTS).forEach(({ channel, event }, place) => {
      const note = joined([context.times.daySpan(event), channel.name]);
      const row = { label: event.title, note, recorded: bookingOf(context, channel, event) !== undefined };
      drawRow(
        painter,
        row,
        { ...RESULTS, y: RESULTS.y + place * height, height },
        top + place === this.#result,
      );
    });
    if (this.#results.length) return;
    const hint = this.#hasFoundNothing
      ? t("No programme has that in its title")
      : t("Spell a part of the title");
    painter.text(hint, RESULTS.x + 24, RESULTS.y + 45, { colour: COLOURS.quiet });
  }
}

export async function searchPage(context: OsdContext): Promise<Page> {
  return new SearchPage(context, await runInSlices(otherLetters(context)));
}
