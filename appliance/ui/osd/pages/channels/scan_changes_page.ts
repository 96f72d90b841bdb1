// What a scan has changed.
import type { ChannelName, ScanChanges } from "../../../../commands/api_types.ts";
import { joined, t, type Text, tn } from "../../../../i18n/text.ts";
import type { OsdContext, Page } from "../../page.ts";
import { ListPage, type Row, rowsOf } from "../list_page.ts";

const MAX_NAMES_BESIDE = 30;

/** `watch` leaves the page. */
export function scanChangesPage(
  context: OsdContext,
  { added, gone, timers }: ScanChanges,
  watch: () => void,
): Page {
  const listing = (label: Text, facts: Text, items: Row[]): Row[] =>
    items.length
      ? [{
        label,
        value: String(items.length),
        aside: {
          heading: label,
          facts,
          text: joined(items.slice(0, MAX_NAMES_BESIDE).map((item) => item.label), ", "),
        },
        choose: () =>
          context.open(
            new ListPage(context, {
              title: label,
              opaque: true,
              tall: !!items[0].note,
              rows: () => rowsOf(items, (row) => row),
            }),
          ),
      }]
      : [];
  const named = (channels: ChannelName[]): Row[] =>
    channels.map(({ number, name }) => ({ lead: String(number), label: name }));
  const summary = joined([
    added.length > 0 && tn("{count} channel is new.", "{count} channels are new.", added.length),
    gone.length > 0 && tn("{count} channel has gone.", "{count} channels have gone.", gone.length),
    timers.length > 0 &&
    tn(
      "{count} timer cannot record, as its channel has gone.",
      "{count} timers cannot record, as their channels have gone.",
      timers.length,
    ),
  ], " ");
  const rows: Row[] = [
    {
      label: t("Watch television"),
      aside: { heading: t("Scan finished"), facts: t("Your favourites and groups are kept"), text: summary },
      choose: watch,
    },
    ...listing(t("New channels"), t("They are also a group in the channel list"), named(added)),
    ...listing(t("Channels that have gone"), t("One that comes back gets its place back"), named(gone)),
    ...listing(
      t("Timers without a channel"),
      t("Set them again on another channel"),
      timers.map(({ title, channel }) => ({ label: title, note: channel })),
    ),
  ];
  return new ListPage(context, { title: t("Scan finished"), opaque: true, rows: () => rows, onBack: watch });
}
