// The guide as a grid of channels and time.
import type { Rectangle } from "../../../../pipeline/base/geometry.ts";
import type { Channel } from "../../../channels/channel.ts";
import type { ChannelView } from "../../../channels/lineup.ts";
import type { GuideEvent } from "../../../guide/programme_guide.ts";
import { joined, t } from "../../../i18n/text.ts";
import { leaveForChannel, numberOf, type OsdContext, type Page } from "../page.ts";
import type { Painter } from "../painter.ts";
import { COLOURS, PADDING, SAFE, SIZES } from "../theme.ts";
import { endMsOf, MINUTE_MS } from "../times.ts";
import { groupName, playingIndex, showsLogos } from "./channels/channel_rows.ts";
import { bookingOf, eventAside, eventPage } from "./event_page.ts";

const SLOT_MS = 30 * MINUTE_MS;
const WINDOW_MS = 4 * SLOT_MS;
const DAY_MS = 48 * SLOT_MS;
const FURTHEST_MS = 21 * DAY_MS;
const ROWS = 8;
const ROW_HEIGHT = 80;
const NAMES_X = SAFE.x + PADDING;
const NAMES_WIDTH = 440;
const LOGO = { width: 84, height: 52 };
const GRID: Rectangle = {
  x: NAMES_X + NAMES_WIDTH,
  y: SAFE.y + 290,
  width: SAFE.width - 2 * PADDING - NAMES_WIDTH,
  height: ROWS * ROW_HEIGHT,
};

const slotOf = (atMs: number): number => Math.floor(atMs / SLOT_MS) * SLOT_MS;

export class GuidePage implements Page {
  readonly title = t("Guide");
  readonly area = SAFE;
  readonly #channels: ChannelView;
  readonly #showsLogos: boolean;
  #row: number;
  #top: number;
  /** The chosen programme is the one that is on at this time, so that up and down keep to it. */
  #cursorMs: number;
  #windowMs: number;

  /** There must be a channel. */
  constructor(private readonly context: OsdContext, private readonly group: string, channels: ChannelView) {
    const { times } = context;
    this.#channels = channels;
    this.#showsLogos = showsLogos(context, channels);
    this.#row = playingIndex(context, channels);
    this.#top = this.#row - 2;
    this.#cursorMs = times.nowMs;
    this.#windowMs = slotOf(this.#cursorMs);
  }

  get #channel(): Channel {
    return this.#channels.at(this.#row)!;
  }

  get #event(): GuideEvent | null {
    return this.context.guide.nowAndNext(this.#channel, this.#cursorMs).now;
  }

  get selected(): string {
    return this.#event?.title ?? this.#channel.name;
  }

  press(key: string): boolean {
    const { context } = this;
    const { length } = this.#channels;
    const event = this.#event;
    const rows = ({ up: -1, down: 1, channelup: -ROWS, channeldown: ROWS } as Record<string, number>)[key];
    if (rows) this.#row = ((this.#row + rows) % length + length) % length;
    else if (key === "right") this.#moveTo(this.#nextStartMs(event));
    else if (key === "left") this.#moveTo(this.#previousStartMs(event));
    else if (key === "forward" || key === "yellow") this.#moveTo(this.#cursorMs + DAY_MS);
    else if (key === "backward" || key === "green") this.#moveTo(this.#cursorMs - DAY_MS);
    else if (key !== "ok" && key !== "info" && key !== "record") return false;
    else if (event) context.open(eventPage(context, this.#channel, event));
    else leaveForChannel(context, this.#channel.number);
    return true;
  }

  #nextStartMs(event: GuideEvent | null): number {
    if (event) return endMsOf(event);
    const { next } = this.context.guide.nowAndNext(this.#channel, this.#cursorMs);
    return Math.min(next?.startMs ?? Infinity, slotOf(this.#cursorMs) + SLOT_MS);
  }

  #previousStartMs(event: GuideEvent | null): number {
    const beforeMs = (event?.startMs ?? this.#cursorMs) - 1;
    return this.context.guide.nowAndNext(this.#channel, beforeMs).now?.startMs ?? slotOf(beforeMs);
  }

  #moveTo(atMs: number): void {
    const { nowMs } = this.context.times;
    this.#cursorMs = Math.max(nowMs, Math.min(atMs, nowMs + FURTHEST_MS));
    const slotMs = slotOf(this.#cursorMs);
    this.#windowMs = Math.max(Math.min(this.#windowMs, slotMs), slotMs - 2 * SLOT_MS);
  }

  #xOf(atMs: number): number {
    return GRID.x + GRID.width * Math.max(0, Math.min(1, (atMs - this.#windowMs) / WINDOW_MS));
  }

  draw(painter: Painter): void {
    const { times } = this.context;
    const top = Math.min(Math.max(this.#top, this.#row - ROWS + 2), this.#row - 1);
    this.#top = Math.max(0, Math.min(top, this.#channels.length - ROWS));
    painter.panel(SAFE);
    this.#drawChosen(painter);

    const quiet = { size: SIZES.small, colour: COLOURS.quiet };
    painter.text(times.day(this.#windowMs), NAMES_X, GRID.y - 28, {
      ...quiet,
      colour: COLOURS.text,
      bold: true,
    });
    for (let atMs = this.#windowMs; atMs < this.#windowMs + WINDOW_MS; atMs += SLOT_MS) {
      painter.text(times.clock(atMs), this.#xOf(atMs) + 16, GRID.y - 28, quiet);
    }
    this.#channels.page(this.#top, ROWS).forEach((channel, place) =>
      this.#drawChannel(painter, channel, GRID.y + place * ROW_HEIGHT)
    );
    const nowX = this.#xOf(times.nowMs);
    if (nowX > GRID.x) painter.bar({ x: GRID.x + 3, y: GRID.y - 6, width: nowX - GRID.x, height: 5 }, 1);
  }

  #drawChosen(painter: Painter): void {
    const { context } = this;
    const event = this.#event;
    const { heading, facts, text } = event
      ? eventAside(context, this.#channel, event)
      : { heading: this.#channel.name, facts: t("The broadcaster has not said what is on"), text: "" };
    const width = SAFE.width - 2 * PADDING;
    const corner = joined([this.group !== "all" && groupName(this.group), context.times.clock()]);
    const taken = painter.text(corner, NAMES_X + width, SAFE.y + 58, {
      width: 700,
      colour: COLOURS.quiet,
      align: "right",
    });
    painter.text(heading, NAMES_X, SAFE.y + 58, {
      size: SIZES.heading,
      bold: true,
      width: width - taken - PADDING,
    });
    painter.text(facts, NAMES_X, SAFE.y + 112, { size: SIZES.small, colour: COLOURS.accent, width });
    painter.paragraph(painter.words(text).slice(0, 400).replaceAll("\n", " · "), {
      x: NAMES_X,
      y: SAFE.y + 140,
      width,
      height: 84,
    });
  }

  #drawChannel(painter: Painter, channel: Channel, y: number): void {
    const { context } = this;
    const isChosen = channel.number === this.#channel.number;
    const middleY = y + ROW_HEIGHT / 2;
    const size = SIZES.small + 2;
    painter.text(numberOf(channel), NAMES_X + 70, middleY, {
      size,
      colour: COLOURS.quiet,
      align: "right",
      width: 100,
    });
    const hasLogo = this.#showsLogos || context.logos.mayHave(channel);
    const nameX = NAMES_X + 92 + (hasLogo ? LOGO.width + 8 : 0);
    if (hasLogo) {
      context.logos.draw(painter, channel, { ...LOGO, x: NAMES_X + 86, y: middleY - LOGO.height / 2 });
    }
    const width = GRID.x - nameX - 12;
    painter.text(channel.name, nameX, middleY - (channel.radio ? 15 : 0), { size, bold: isChosen, width });
    if (channel.radio) {
      painter.text(t("Radio"), nameX, middleY + 19, { size: SIZES.small, colour: COLOURS.quiet, width });
    }

    const cell = (fromMs: number, toMs: number): Rectangle => {
      const x = this.#xOf(fromMs);
      return { x: x + 3, y: y + 3, width: this.#xOf(toMs) - x - 6, height: ROW_HEIGHT - 6 };
    };
    const chosen = isChosen ? this.#event : null;
    if (isChosen && !chosen) painter.box(cell(this.#cursorMs, this.#nextStartMs(null)), COLOURS.focus, 12);
    for (const event of context.guide.eventsBetween(channel, this.#windowMs, this.#windowMs + WINDOW_MS)) {
      const area = cell(event.startMs, endMsOf(event));
      const focused = event.startMs === chosen?.startMs;
      painter.box(area, focused ? COLOURS.focus : COLOURS.raised, 12);
      const dotWidth = area.width > 40 && bookingOf(context, channel, event) ? 30 : 0;
      if (dotWidth) painter.symbol("record", area.x + 24, middleY, 18, COLOURS.recording);
      const style = {
        size,
        colour: focused ? COLOURS.onFocus : COLOURS.text,
        bold: focused,
        width: area.width - 26 - dotWidth,
      };
      if (style.width > 36) painter.text(event.title, area.x + 14 + dotWidth, middleY, style);
    }
  }
}
