import type { Channel } from "../../../channels/channel.ts";
import { t } from "../../../i18n/text.ts";
import { leaveForChannel, numberOf, type OsdContext, type Page } from "../page.ts";
import { bookingOf } from "./event_page.ts";
import { ListPage, type Row, rowsOf } from "./list_page.ts";

export function channelsPage(context: OsdContext): Page {
  const { channels, guide, times, television } = context;
  const toRow = (channel: Channel): Row => {
    const { now } = guide.nowAndNext(channel, times.nowMs);
    return {
      lead: numberOf(channel),
      label: channel.name,
      note: now?.title,
      share: now && !channel.scrambled ? times.share(now) : undefined,
      value: channel.scrambled ? t("Scrambled") : channel.radio ? t("Radio") : undefined,
      recorded: now !== null && bookingOf(context, channel, now) !== undefined,
      choose: () => leaveForChannel(context, channel.number),
    };
  };
  return new ListPage(context, {
    title: t("Channels"),
    tall: true,
    start: channels.indexOf(television.current?.channel),
    rows: () => rowsOf(channels, toRow),
    empty: t("There are no channels yet. Choose Find channels in the settings."),
  });
}
