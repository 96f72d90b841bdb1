import type { Channel } from "../../channels/channel.ts";
import { type Household, leaveFor, numberOf, type Page } from "../page.ts";
import { bookingOf } from "./event_page.ts";
import { ListPage, type Row, rowsOf } from "./list_page.ts";

export function channelsPage(household: Household): Page {
  const { channels, guide, times, television } = household;
  const toRow = (channel: Channel): Row => {
    const { now } = guide.nowAndNext(channel, times.nowMs);
    return {
      lead: numberOf(channel),
      label: channel.name,
      note: now?.title,
      share: now && !channel.scrambled ? times.share(now) : undefined,
      value: channel.scrambled ? "Scrambled" : channel.radio ? "Radio" : undefined,
      recorded: now !== null && bookingOf(household, channel, now) !== undefined,
      choose: () => leaveFor(household, `channel ${channel.number}`),
    };
  };
  return new ListPage(household, {
    title: "Channels",
    tall: true,
    start: channels.findIndex(({ number }) => number === television.current?.channel?.number),
    rows: () => rowsOf(channels, toRow),
    empty: "There are no channels yet. Choose Find channels in the settings.",
  });
}
