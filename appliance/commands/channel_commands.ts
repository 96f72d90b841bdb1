// The commands that list the line-up, a page at a time.
import { runInSlices } from "../base/steps.ts";
import type { Channel } from "../channels/channel.ts";
import type { Lineup } from "../channels/lineup.ts";
import type { LogoStore } from "../channels/logos/logo_store.ts";
import type { ChannelPage, ChannelQuery, ChannelSummary } from "./api_types.ts";
import { type Command, command } from "./registry.ts";
import { CommandError } from "./results.ts";

const PAGE_CHANNELS = 50;

export interface ChannelContext {
  channels(): Promise<Lineup>;
  logos?(): Promise<LogoStore>;
}

export function summaryOf(channel: Channel): ChannelSummary {
  const { id = "", number, name, virtualChannel = null, group = null, tuning } = channel;
  const { favourite = false, hidden = false, radio = false, scrambled = false } = channel;
  return {
    id,
    number,
    name,
    virtualChannel,
    group,
    favourite,
    hidden,
    radio,
    scrambled,
    tuned: !!tuning,
    logo: !!channel.logo,
  };
}

/** @throws {CommandError} "unknown-channel". */
export async function channelNumbered(context: ChannelContext, number: number): Promise<Channel> {
  const channel = (await context.channels()).byNumber(number);
  if (channel) return channel;
  throw new CommandError("unknown-channel", `There is no channel ${number}: "yagi channels" lists them`);
}

export async function channelPage(
  context: ChannelContext,
  { offset = 0, limit = PAGE_CHANNELS, ...filter }: ChannelQuery,
  signal?: AbortSignal,
): Promise<ChannelPage<Channel>> {
  const lineup = await context.channels();
  const { total, channels } = await runInSlices(lineup.select(filter, offset, limit), signal);
  const logos = await context.logos?.();
  return { offset, total, channels: channels.map((each) => ({ ...each, logo: logos?.locationOf(each) })) };
}

export function channelCommands(context: ChannelContext): Command[] {
  return [
    command("channels", "core", "a page of the line-up", async (query, { signal }) => {
      const page = await channelPage(context, query, signal);
      return { ...page, channels: page.channels.map(summaryOf) };
    }),
    command("groups", "core", "the line-up's groups", async ({ channel }) => {
      const lineup = await context.channels();
      return {
        groups: await runInSlices(lineup.groups()),
        chosen: (await runInSlices(lineup.chosen())).id,
        memberOf: channel === undefined ? [] : lineup.ownGroupsOf(await channelNumbered(context, channel)),
      };
    }),
  ];
}
