// The commands that list the line-up, a page at a time.
import { runInSlices } from "../base/steps.ts";
import type { Channel } from "../channels/channel.ts";
import type { Lineup } from "../channels/lineup.ts";
import type { ApiResult, ChannelPage, ChannelQuery, ChannelSummary } from "./api_types.ts";
import { type Command, command } from "./registry.ts";
import { CommandError } from "./results.ts";

const PAGE_CHANNELS = 50;

export interface ChannelContext {
  channels(): Promise<Lineup>;
}

export function summaryOf(channel: Channel): ChannelSummary {
  const { id = "", number, name, virtualChannel = null, group = null, tuning } = channel;
  const { favourite = false, hidden = false, radio = false, scrambled = false } = channel;
  return { id, number, name, virtualChannel, group, favourite, hidden, radio, scrambled, tuned: !!tuning };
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
  return { offset, ...await runInSlices(lineup.select(filter, offset, limit), signal) };
}

export function channelCommands(context: ChannelContext): Command[] {
  const groups = new WeakMap<Lineup, Promise<ApiResult<"groups">["groups"]>>();
  return [
    command("channels", "core", "a page of the line-up", async (query, { signal }) => {
      const page = await channelPage(context, query, signal);
      return { ...page, channels: page.channels.map(summaryOf) };
    }),
    command("groups", "core", "the line-up's groups", async () => {
      const lineup = await context.channels();
      if (!groups.has(lineup)) groups.set(lineup, runInSlices(lineup.groups()));
      return { groups: await groups.get(lineup)! };
    }),
  ];
}
