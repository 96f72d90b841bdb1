// What the pages about channels share.
import { runInSlices } from "../../../../base/steps.ts";
import type { Channel } from "../../../../channels/channel.ts";
import { type BuiltInGroup, groupOf } from "../../../../channels/groups.ts";
import type { ChannelFilter, ChannelView } from "../../../../channels/lineup.ts";
import { t, type Text } from "../../../../i18n/text.ts";
import { numberOf, type OsdContext } from "../../page.ts";
import type { Row } from "../list_page.ts";

const BUILT_IN_NAMES: Record<BuiltInGroup, Text> = {
  all: t("All channels"),
  favourites: t("Favourites"),
  television: t("Television"),
  radio: t("Radio"),
  new: t("New channels"),
  scrambled: t("Scrambled channels"),
  hidden: t("Hidden channels"),
};

export function groupName(id: string): Text {
  const { kind, name } = groupOf(id);
  return kind === "built-in" ? BUILT_IN_NAMES[name as BuiltInGroup] ?? name : name;
}

/** Of the line-up as it is now. */
export async function viewOf(context: OsdContext, filter: ChannelFilter): Promise<ChannelView> {
  context.channels = await context.television.channels();
  return runInSlices(context.channels.view(filter));
}

/** The row of the channel that is playing, or else of the nearest. */
export function playingIndex({ television }: OsdContext, channels: ChannelView): number {
  const number = television.current?.channel?.number ?? 0;
  return Math.max(0, Math.min(channels.indexFrom(number), channels.length - 1));
}

/** `withLogo` leaves room for one, so that the names line up. */
export function channelRow({ logos }: OsdContext, channel: Channel, withLogo: boolean): Row {
  return {
    lead: numberOf(channel),
    label: channel.name,
    value: channel.scrambled ? t("Scrambled") : channel.radio ? t("Radio") : undefined,
    mark: channel.favourite ? "star" : undefined,
    picture: withLogo || logos.mayHave(channel)
      ? (painter, area) => logos.draw(painter, channel, area)
      : undefined,
  };
}

/** A few channels stand for all, so that the names do not jump about in a list. */
export function showsLogos({ logos }: OsdContext, channels: ChannelView): boolean {
  const SAMPLES = 16;
  return Array.from({ length: SAMPLES }, (_, at) => channels.at(Math.floor(at * channels.length / SAMPLES)))
    .some((channel) => channel && logos.mayHave(channel));
}
