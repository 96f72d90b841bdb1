// The commands for playlists, favourites, groups, hidden channels and numbers. They need no viewer.
import { foldName } from "../../pipeline/transport/text.ts";
import { runInSlices } from "../base/steps.ts";
import type { Channel } from "../channels/channel.ts";
import { createGroup, deleteGroup, renameGroup, setMember } from "../channels/lists/own_groups.ts";
import { resolveChannel } from "../channels/resolve_source.ts";
import type { Core } from "../core/core.ts";
import { type Command, command } from "./registry.ts";
import { CommandError, type PlaylistReply } from "./results.ts";
import type { Arguments } from "./schemas.ts";

export type LineupContext = Pick<Core, "configuration" | "lists" | "refresher" | "channels">;

function report({ lists, refresher }: LineupContext): PlaylistReply {
  return { lists: lists.reports(), guides: refresher.guides };
}

async function changePlaylists(
  context: LineupContext,
  { action, location }: Arguments<"playlist">,
  signal?: AbortSignal,
): Promise<PlaylistReply> {
  const { lists, refresher } = context;
  await lists.loadKept(refresher.signal);
  if (action === "add") {
    const source = await lists.add(location, {
      signal: AbortSignal.any([refresher.signal, signal ?? refresher.signal]),
    });
    refresher.updateGuides();
    const list = lists.reports().find(({ id }) => id === source.id);
    return { ...report(context), list, firstChannel: lists.firstOf(source)?.number };
  }
  if (action === "remove") await lists.remove(lists.find(location));
  else await refresher.refreshNow(location === undefined ? undefined : lists.find(location));
  return report(context);
}

async function findGroup(context: LineupContext, wanted: string): Promise<string> {
  const groups = await runInSlices((await context.channels()).groups());
  const group = groups.find(({ id }) => id === wanted) ??
    groups.find(({ name }) => foldName(name) === foldName(wanted));
  if (group) return group.id;
  throw new CommandError("bad-argument", `There is no group "${wanted}": "groups" lists them`);
}

/** Returns the group's id. */
async function changeGroup(
  context: LineupContext,
  args: Arguments<"group">,
  choose: (wanted: string | number | undefined) => Promise<Channel>,
): Promise<string> {
  const { lists } = context;
  if (args.action === "create") {
    await lists.changeMarks((user) => createGroup(user, args.name));
    return `own:${args.name}`;
  }
  const id = await findGroup(context, args.group);
  switch (args.action) {
    case "rename":
      await lists.changeMarks((user) => renameGroup(user, id, args.name));
      return `own:${args.name}`;
    case "choose":
      await lists.changeMarks((user) => user.chosenGroup = id);
      return id;
    case "delete":
      await lists.changeMarks((user) => deleteGroup(user, id));
      return id;
    default: {
      const [channelId, isMember] = [(await choose(args.channel)).id!, args.action === "add"];
      if (id === "favourites" || id === "hidden") await lists.mark(channelId, id, isMember);
      else await lists.changeMarks((user) => setMember(user, id, channelId, isMember));
      return id;
    }
  }
}

/** `playing` gives the channel that a command means if it names none. */
export function lineupCommands(context: LineupContext, playing?: () => Channel | undefined): Command[] {
  const { lists, configuration } = context;
  const choose = async (wanted: string | number | undefined): Promise<Channel> => {
    const lineup = await context.channels();
    const channel = wanted === undefined
      ? lineup.byId(playing?.()?.id)
      : await resolveChannel(String(wanted), configuration, lineup);
    if (channel) return channel;
    throw new CommandError("nothing-playing", "No channel of the line-up is playing: choose one, or name it");
  };
  const describe = (id: string): object => {
    const { number, name, favourite = false, hidden = false } = lists.lineup.byId(id) ?? {};
    return { channel: { id, number, name }, favourite, hidden };
  };
  return [
    command("playlists", "core", "the lists and guides of the line-up, and how they fare", async () => {
      if (!lists.sources.length) await lists.loadKept(context.refresher.signal);
      return report(context);
    }),
    command(
      "playlist",
      "core",
      "add or remove a playlist, or refresh one or all",
      (args, { signal }) => changePlaylists(context, args, signal),
    ),
    command("favourite", "core", "make a channel a favourite, or not", async ({ on, channel }) => {
      const { id, favourite } = await choose(channel);
      await lists.mark(id!, "favourites", on ?? !favourite);
      return describe(id!);
    }),
    command("group", "core", "choose the group for up and down, or change one of your own", async (args) => ({
      group: await changeGroup(context, args, choose),
    })),
    command("hide", "core", "have up and down pass over a channel, or not", async ({ on, channel }) => {
      const { id, hidden } = await choose(channel);
      await lists.mark(id!, "hidden", on ?? !hidden);
      return describe(id!);
    }),
    command(
      "move",
      "core",
      "give a channel a number; one that has it takes the old",
      async ({ channel, to, shift }) => {
        const { id } = await choose(channel);
        await (shift ? lists.shift(id!, to) : lists.move(id!, to));
        return describe(id!);
      },
    ),
  ];
}
