// What can be done with one channel.
import type { Channel } from "../../../../channels/channel.ts";
import { HIGHEST_NUMBER } from "../../../../channels/entries.ts";
import type { CommandCall } from "../../../../commands/schemas.ts";
import { t, tc } from "../../../../i18n/text.ts";
import type { OsdContext, Page } from "../../page.ts";
import { ListPage, type Row } from "../list_page.ts";
import { lockRow } from "../parental_page.ts";
import { EntryPage } from "./entry_page.ts";
import { askGroupName, groupsOf } from "./groups_page.ts";

/** The channel list under these pages. */
export interface EditedList {
  /** Call it after a change. */
  refresh(): Promise<void>;
  beginMove(): void;
}

async function openMemberships(context: OsdContext, channel: Channel, list: EditedList): Promise<void> {
  const ownGroups = async (): ReturnType<typeof groupsOf> =>
    (await groupsOf(context)).filter(({ kind }) => kind === "own");
  let groups = await ownGroups();
  const change = async (action: "add" | "remove", group: string): Promise<void> => {
    await context.run({ name: "group", args: { action, group, channel: channel.number } });
    await list.refresh();
    groups = await ownGroups();
  };
  const rows = (): Row[] => {
    const memberOf = context.channels.ownGroupsOf(channel);
    return [
      ...groups.map(({ id, name }): Row => ({
        label: name,
        mark: memberOf.includes(id) ? "tick" : undefined,
        choose: () => change(memberOf.includes(id) ? "remove" : "add", id),
      })),
      { label: t("New group"), choose: () => askGroupName(context, null, (id) => change("add", id)) },
    ];
  };
  context.open(new ListPage(context, { title: t("Add to a group"), rows }));
}

export function channelOptionsPage(context: OsdContext, channel: Channel, list: EditedList): Page {
  const { number, favourite, hidden } = channel;
  const finishWith = async (call: CommandCall): Promise<void> => {
    await context.run(call);
    await list.refresh();
    context.close();
  };
  const numberPage = (): Page =>
    new EntryPage(context, {
      title: t("Change the number"),
      kind: "number",
      maxCharacters: String(HIGHEST_NUMBER).length - 1,
      hint: t("A channel that has this number already takes the old one."),
      objection: (text) => Number(text) ? undefined : t("Numbers begin at 1"),
      submit: (text) => finishWith({ name: "move", args: { channel: number, to: Number(text) } }),
    });
  const rows: Row[] = [
    {
      label: favourite ? t("Remove from favourites") : t("Add to favourites"),
      choose: () => finishWith({ name: "favourite", args: { channel: number, on: !favourite } }),
    },
    { label: t("Add to a group"), choose: () => openMemberships(context, channel, list) },
    {
      label: hidden ? t("Show this channel again") : t("Hide this channel"),
      choose: () => finishWith({ name: "hide", args: { channel: number, on: !hidden } }),
    },
    { label: tc("a channel, in the list", "Move"), choose: () => (list.beginMove(), context.close()) },
    { label: t("Change the number"), value: String(number), choose: () => context.open(numberPage()) },
  ];
  return new ListPage(context, { title: channel.name, rows: () => [...rows, lockRow(context, channel)] });
}
