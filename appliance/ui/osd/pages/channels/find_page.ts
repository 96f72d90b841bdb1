// Finds channels by a part of their names: to watch one, or to pick many for a group.
import type { Rectangle } from "../../../../../pipeline/base/geometry.ts";
import type { Channel } from "../../../../channels/channel.ts";
import type { ChannelView } from "../../../../channels/lineup.ts";
import { joined, t, tc, type Text, tn } from "../../../../i18n/text.ts";
import { leaveForChannel, type OsdContext, type Page } from "../../page.ts";
import type { Painter } from "../../painter.ts";
import { DELETE_KEY, KEY_WIDTH, ScreenKeyboard, SPACE_KEY } from "../../screen_keyboard.ts";
import { COLOURS, PADDING, SAFE, SIZES } from "../../theme.ts";
import { drawHeader, drawRow } from "../list_page.ts";
import { channelRow, groupName, showsLogos, viewOf } from "./channel_rows.ts";

const COLUMNS = 8;
const MAX_CHARACTERS = 40;
const SHOWN_ROWS = 10;
const LEFT = SAFE.x + PADDING;
const RESULTS: Rectangle = {
  x: LEFT + COLUMNS * KEY_WIDTH + PADDING,
  y: SAFE.y + 124,
  width: SAFE.width - COLUMNS * KEY_WIDTH - 3 * PADDING,
  height: 780,
};
const KEYS = [
  ...[..."abcdefghijklmnopqrstuvwxyz0123456789-."].map((label) => ({ label, face: label.toUpperCase() })),
  SPACE_KEY,
  DELETE_KEY,
  { label: tc("key", "Clear"), span: COLUMNS, action: "\b".repeat(MAX_CHARACTERS) },
];

export class FindPage implements Page {
  readonly area = SAFE;
  readonly #keyboard = new ScreenKeyboard({
    keys: () => KEYS,
    columns: COLUMNS,
    maxCharacters: MAX_CHARACTERS,
  });
  #found: ChannelView;
  #foundFor = "";
  #picked = 0;
  #index = 0;
  #isInList = true;
  /** After a pick, the next letter begins another name. */
  #isSpent = false;
  readonly #showsLogos: boolean;

  private constructor(
    private readonly context: OsdContext,
    all: ChannelView,
    private readonly group?: string,
    private readonly onChange?: () => Promise<void>,
  ) {
    this.#found = all;
    this.#showsLogos = showsLogos(context, all);
  }

  /** With a `group`, OK puts a channel in it or takes it out, and `onChange` follows. */
  static async open(context: OsdContext, group?: string, onChange?: () => Promise<void>): Promise<void> {
    const page = new FindPage(context, await viewOf(context, { in: "all" }), group, onChange);
    await page.#countPicked();
    context.open(page);
  }

  get title(): Text {
    return this.group
      ? t("Pick channels for {group}", { group: groupName(this.group) })
      : t("Find a channel");
  }

  get selected(): Text {
    return this.#isInList ? this.#found.at(this.#index)?.name ?? "" : this.#keyboard.selected;
  }

  get typed(): string {
    return this.#keyboard.text;
  }

  async #countPicked(): Promise<void> {
    if (this.group) this.#picked = (await viewOf(this.context, { in: this.group })).length;
  }

  async #filter(): Promise<void> {
    const text = this.typed;
    if (text === this.#foundFor) return;
    const found = await viewOf(this.context, { in: "all", text });
    if (text !== this.typed) return;
    [this.#found, this.#foundFor, this.#index] = [found, text, 0];
    if (!found.length) this.#isInList = false;
  }

  #beginName(key: string): void {
    if (this.#isSpent && /^[\p{L}\p{N}]/u.test(key)) this.#keyboard.text = "";
    this.#isSpent = false;
  }

  type(text: string): void {
    this.#beginName(text);
    this.#keyboard.type(text);
    // A real keyboard needs no focus, so its arrows and Enter are for the list.
    this.#isInList = true;
    this.#filter().catch(() => {}).then(() => this.context.redraw());
  }

  #isPicked(channel: Channel): boolean {
    const { group, context } = this;
    return group === "favourites"
      ? !!channel.favourite
      : context.channels.ownGroupsOf(channel).includes(group!);
  }

  async #choose(channel: Channel): Promise<void> {
    const { context, group } = this;
    if (!group) return leaveForChannel(context, channel.number);
    const action = this.#isPicked(channel) ? "remove" : "add";
    await context.run({ name: "group", args: { action, group, channel: channel.number } });
    this.#isSpent = true;
    await this.#countPicked();
    await this.onChange?.();
  }

  async #pressInList(key: string): Promise<boolean> {
    const { length } = this.#found;
    const channel = this.#found.at(this.#index);
    const pages = key === "right" || key === "channeldown" ? 1 : key === "channelup" ? -1 : 0;
    if (key === "left") this.#isInList = false;
    else if (key === "up" || key === "down") {
      this.#index = (this.#index + (key === "up" ? length - 1 : 1)) % length || 0;
    } else if (pages) this.#index = Math.max(0, Math.min(length - 1, this.#index + pages * SHOWN_ROWS));
    else if (key === "ok" && channel) await this.#choose(channel);
    else return key === "ok";
    return true;
  }

  async press(key: string): Promise<boolean> {
    await this.#filter();
    const isDigit = /^\d$/.test(key);
    if (this.#isInList && !isDigit) return this.#pressInList(key);
    if ((key === "left" || key === "right") && this.#found.length && this.#keyboard.leadsOut(key)) {
      return this.#isInList = true;
    }
    const { selected } = this.#keyboard;
    if (isDigit || key === "ok") {
      this.#beginName(isDigit ? key : typeof selected === "string" ? selected : "");
    }
    const isTaken = await this.#keyboard.press(key);
    await this.#filter();
    return isTaken;
  }

  draw(painter: Painter): void {
    const { context, group } = this;
    const quiet = { size: SIZES.small, colour: COLOURS.quiet };
    painter.panel(SAFE);
    drawHeader(
      painter,
      SAFE,
      this.title,
      group ? tn("{count} channel", "{count} channels", this.#picked) : context.times.clock(),
    );
    this.#keyboard.draw(painter, LEFT, RESULTS.y, !this.#isInList);
    const hint = group
      ? t("Spell a part of a name. OK puts a channel in the group, or takes it out.")
      : t("Spell a part of a name.");
    painter.paragraph(hint, { x: LEFT + 3, y: RESULTS.y + 600, width: COLUMNS * KEY_WIDTH - 6, height: 170 });

    const top = this.#index - this.#index % SHOWN_ROWS;
    const height = RESULTS.height / SHOWN_ROWS;
    this.#found.page(top, SHOWN_ROWS).forEach((channel, place) => {
      const row = channelRow(context, channel, this.#showsLogos);
      if (group && group !== "favourites") row.mark = this.#isPicked(channel) ? "tick" : undefined;
      const area = { ...RESULTS, y: RESULTS.y + place * height, height };
      drawRow(painter, row, area, this.#isInList && top + place === this.#index);
    });
    const { length } = this.#found;
    if (!length) {
      painter.text(t("No channel has that in its name"), RESULTS.x + 24, RESULTS.y + 45, {
        colour: COLOURS.quiet,
        width: RESULTS.width - 48,
      });
      return;
    }
    const footerY = SAFE.y + SAFE.height - 42;
    if (this.#isInList) {
      const keys = ["‹", t("Keyboard"), length > SHOWN_ROWS && joined(["     ›", t("Next page")], "  ")];
      painter.text(joined(keys, "  "), RESULTS.x + 24, footerY, quiet);
    }
    const place = t("{place} of {total}", { place: this.#index + 1, total: length });
    painter.text(place, RESULTS.x + RESULTS.width - 24, footerY, { ...quiet, align: "right" });
  }
}
