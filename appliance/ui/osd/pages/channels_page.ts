// The channels of one group. Left leads to the groups, and right to what can be done with a channel.
import type { Rectangle } from "../../../../pipeline/base/geometry.ts";
import { runInSlices } from "../../../base/steps.ts";
import type { Channel } from "../../../channels/channel.ts";
import type { ChannelView } from "../../../channels/lineup.ts";
import { joined, t, type Text } from "../../../i18n/text.ts";
import { leaveForChannel, numberOf, type OsdContext, type Page } from "../page.ts";
import type { Painter } from "../painter.ts";
import { channelRow, groupName, playingIndex, showsLogos, viewOf } from "./channels/channel_rows.ts";
import { groupsOf, openGroups } from "./channels/groups_page.ts";
import { channelOptionsPage } from "./channels/options_page.ts";
import { bookingOf } from "./event_page.ts";
import { ListPage, type Row } from "./list_page.ts";

/** These are for looking into: up and down are not to stay in them. */
const UNWATCHED_GROUPS = ["hidden", "scrambled"];
const GROUP_STEPS: Record<string, number | undefined> = { green: -1, yellow: 1 };

class ChannelsPage implements Page {
  readonly title = t("Channels");
  readonly #list: ListPage;
  #showsLogos: boolean;
  /** Where the channel that is being moved came from. It is shown at the chosen row. */
  #movingFrom: number | null = null;

  constructor(private readonly context: OsdContext, public group: string, private channels: ChannelView) {
    this.#showsLogos = showsLogos(context, channels);
    this.#list = new ListPage(context, {
      title: this.title,
      heading: () => this.group === "all" ? this.title : groupName(this.group),
      hint: () =>
        this.#movingFrom === null
          ? joined(
            ["‹", t("Groups"), this.channels.length > 0 && joined(["     ›", t("Options")], "  ")],
            "  ",
          )
          : t("Move it, and press OK"),
      tall: true,
      start: playingIndex(context, channels),
      rows: () => ({ length: this.channels.length, at: (index) => this.#rowAt(index) }),
      empty: context.channels.length
        ? t("This group has no channels. Press left for the other groups.")
        : t("There are no channels yet. Choose Find channels in the settings."),
    });
  }

  get area(): Rectangle {
    return this.#list.area;
  }

  get selected(): Text {
    return this.#list.selected;
  }

  #channelAt(index: number): Channel | undefined {
    const [from, to] = [this.#movingFrom, this.#list.index];
    if (from === null || index < Math.min(from, to) || index > Math.max(from, to)) {
      return this.channels.at(index);
    }
    return this.channels.at(index === to ? from : index + Math.sign(to - from));
  }

  #rowAt(index: number): Row | undefined {
    const { context } = this;
    const channel = this.#channelAt(index);
    if (!channel) return undefined;
    const { now } = context.guide.nowAndNext(channel, context.times.nowMs);
    const row = channelRow(context, channel, this.#showsLogos);
    const isMoving = this.#movingFrom !== null && index === this.#list.index;
    return {
      ...row,
      ...this.#movingFrom !== null && { lead: numberOf(this.channels.at(index)!) },
      ...isMoving && { mark: "move" },
      note: now?.title,
      share: now && !row.value ? context.times.share(now) : undefined,
      recorded: now !== null && bookingOf(context, channel, now) !== undefined,
      choose: () => leaveForChannel(context, channel.number),
      more: () => context.open(channelOptionsPage(context, channel, this)),
    };
  }

  /** The chosen row follows its channel. */
  async refresh(): Promise<void> {
    const id = this.channels.at(this.#list.index)?.id;
    this.channels = await viewOf(this.context, { in: this.group });
    const index = this.channels.indexOf(this.context.channels.byId(id));
    if (index >= 0) this.#list.index = index;
  }

  async showGroup(group: string): Promise<void> {
    const { context } = this;
    this.channels = await viewOf(context, { in: group });
    this.group = group;
    this.#showsLogos = showsLogos(context, this.channels);
    this.#list.index = playingIndex(context, this.channels);
    // The screen does not wait for the disk.
    if (!UNWATCHED_GROUPS.includes(group)) {
      context.execute({ name: "group", args: { action: "choose", group } });
    }
  }

  beginMove(): void {
    this.#movingFrom = this.#list.index;
  }

  async #pressWhileMoving(key: string, from: number): Promise<boolean> {
    if (["up", "down", "channelup", "channeldown"].includes(key)) return this.#list.press(key);
    if (key === "left" || key === "right") {
      return this.#list.press(key === "left" ? "channelup" : "channeldown");
    }
    if (key !== "ok" && key !== "back") return key !== "power";
    const [channel, to] = [from, this.#list.index].map((index) => this.channels.at(index)!.number);
    try {
      if (key === "ok" && channel !== to) {
        await this.context.run({ name: "move", args: { channel, to, shift: true } });
      }
    } finally {
      this.#movingFrom = null;
      this.#list.index = from;
      await this.refresh();
    }
    return true;
  }

  async #stepGroup(step: number): Promise<void> {
    const ids = (await groupsOf(this.context))
      .filter(({ id, channels }) => id === this.group || (channels && !UNWATCHED_GROUPS.includes(id)))
      .map(({ id }) => id);
    if (ids.length > 1) await this.showGroup(ids.at((ids.indexOf(this.group) + step) % ids.length)!);
  }

  async press(key: string): Promise<boolean> {
    if (this.#movingFrom !== null) return this.#pressWhileMoving(key, this.#movingFrom);
    // The web app may have changed the line-up, and commands go by number.
    await this.refresh();
    const channel = this.channels.at(this.#list.index);
    if (key === "left") await openGroups(this.context, this);
    else if (GROUP_STEPS[key]) await this.#stepGroup(GROUP_STEPS[key]);
    else if (key === "blue" && channel) {
      await this.context.run({ name: "favourite", args: { channel: channel.number } });
      await this.refresh();
    } else return this.#list.press(key);
    return true;
  }

  draw(painter: Painter): void {
    this.#list.draw(painter);
  }
}

export async function channelsPage(context: OsdContext): Promise<Page> {
  const { id, channels } = await runInSlices(context.channels.chosen());
  return new ChannelsPage(context, id, channels);
}
