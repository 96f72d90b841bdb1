// Choosing a group, and making and changing the user's own.
import { foldName } from "../../../../../pipeline/transport/text.ts";
import { runInSlices } from "../../../../base/steps.ts";
import { type CountedGroup, groupOf } from "../../../../channels/groups.ts";
import { MAX_GROUP_NAME_CHARACTERS } from "../../../../commands/schemas.ts";
import { t, type Text } from "../../../../i18n/text.ts";
import type { OsdContext } from "../../page.ts";
import { ListPage, type Row } from "../list_page.ts";
import { groupName } from "./channel_rows.ts";
import { EntryPage } from "./entry_page.ts";
import { FindPage } from "./find_page.ts";

/** The channel list under these pages. */
export interface GroupedList {
  readonly group: string;
  showGroup(id: string): Promise<void>;
  /** Call it after a change. */
  refresh(): Promise<void>;
}

export function groupsOf({ channels }: OsdContext): Promise<CountedGroup[]> {
  return runInSlices(channels.groups());
}

/** Asks for a name for the group `old`, or for a new one, and passes on the group's id. */
export async function askGroupName(
  context: OsdContext,
  old: string | null,
  then: (id: string) => unknown,
): Promise<void> {
  const others = (await groupsOf(context)).filter(({ id, kind }) => kind === "own" && id !== old);
  context.open(
    new EntryPage(context, {
      title: old ? t("Rename the group") : t("New group"),
      kind: "name",
      maxCharacters: MAX_GROUP_NAME_CHARACTERS,
      text: old ? groupOf(old).name : "",
      hint: t("Spell a name for the group, and choose Done."),
      objection: (text): Text | undefined =>
        others.some(({ name }) => foldName(name) === foldName(text))
          ? t("There is a group of that name already")
          : undefined,
      async submit(name: string): Promise<void> {
        await context.run({
          name: "group",
          args: old ? { action: "rename", group: old, name } : { action: "create", name },
        });
        await then(`own:${name}`);
      },
    }),
  );
}

function ownGroupPage(
  context: OsdContext,
  id: string,
  list: GroupedList,
  refresh: () => Promise<void>,
): ListPage {
  const replacedBy = async (other: string): Promise<void> => {
    context.close();
    if (list.group === id) await list.showGroup(other);
    await refresh();
  };
  const confirmation: Row[] = [
    { label: t("Keep the group"), choose: () => context.close() },
    {
      label: t("Delete the group"),
      async choose(): Promise<void> {
        await context.run({ name: "group", args: { action: "delete", group: id } });
        context.close();
        await replacedBy("all");
      },
    },
  ];
  const rows: Row[] = [
    { label: t("Pick channels"), choose: () => FindPage.open(context, id, refresh) },
    { label: t("Rename the group"), choose: () => askGroupName(context, id, replacedBy) },
    {
      label: t("Delete the group"),
      choose: () => context.open(new ListPage(context, { title: groupName(id), rows: () => confirmation })),
    },
  ];
  return new ListPage(context, { title: groupName(id), rows: () => rows });
}

export async function openGroups(context: OsdContext, list: GroupedList): Promise<void> {
  const shown = async (): Promise<CountedGroup[]> =>
    (await groupsOf(context)).filter(({ id, kind, channels }) =>
      channels || kind === "own" || id === "all" || id === "favourites"
    );
  let groups = await shown();
  const refresh = async (): Promise<void> => {
    await list.refresh();
    groups = await shown();
  };
  const actions: Row[] = [
    { label: t("Find a channel"), choose: () => FindPage.open(context) },
    { label: t("Pick favourites"), choose: () => FindPage.open(context, "favourites", refresh) },
    {
      label: t("New group"),
      choose: () =>
        askGroupName(context, null, (id) => refresh().then(() => FindPage.open(context, id, refresh))),
    },
  ];
  const toRow = ({ id, kind, channels }: CountedGroup): Row => ({
    label: groupName(id),
    value: String(channels),
    mark: id === list.group ? "tick" : undefined,
    choose: () => list.showGroup(id).then(() => context.close()),
    more: kind === "own" ? () => context.open(ownGroupPage(context, id, list, refresh)) : undefined,
  });
  context.open(
    new ListPage(context, {
      title: t("Groups"),
      start: actions.length + Math.max(0, groups.findIndex(({ id }) => id === list.group)),
      rows: () => ({
        length: actions.length + groups.length,
        at: (index) =>
          actions[index] ?? (groups[index - actions.length] && toRow(groups[index - actions.length])),
      }),
    }),
  );
}
