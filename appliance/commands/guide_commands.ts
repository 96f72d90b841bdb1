// The commands that read the guide. Each lets the event loop run between channels.
import { foldName } from "../../pipeline/transport/text.ts";
import { runInSlices, TimeSlices } from "../base/steps.ts";
import type { Channel } from "../channels/channel.ts";
import type { Core } from "../core/core.ts";
import type { ChannelPage, ChannelQuery, ChannelSummary } from "./api_types.ts";
import { Bookings } from "./bookings.ts";
import { channelNumbered, channelPage, summaryOf } from "./channel_commands.ts";
import { type Command, command } from "./registry.ts";
import { CommandError } from "./results.ts";

const GUIDE_MINUTES = 180;
const FOUND_EVENTS = 50;
const MAX_EVENTS_IN_ROW = 300;

type GuideContext = Pick<Core, "channels" | "guide" | "timers" | "logos">;

async function rowsOf<Extra>(
  context: GuideContext,
  query: ChannelQuery,
  signal: AbortSignal | undefined,
  describe: (channel: Channel, bookings: Bookings) => Extra,
): Promise<ChannelPage<ChannelSummary & Extra>> {
  const page = await channelPage(context, query, signal);
  const [bookings, slices] = [new Bookings(context.timers), new TimeSlices()];
  const channels: (ChannelSummary & Extra)[] = [];
  for (const channel of page.channels) {
    channels.push({ ...summaryOf(channel), ...describe(channel, bookings) });
    await slices.pause();
    signal?.throwIfAborted();
  }
  return { ...page, channels };
}

export function guideCommands(context: GuideContext): Command[] {
  return [
    command("now", "core", "what is on now and next, for a page of channels", async (query, { signal }) => {
      const nowMs = context.guide.nowMs();
      const describe = (channel: Channel, bookings: Bookings): ReturnType<Bookings["nowAndNext"]> =>
        bookings.nowAndNext(context.guide, channel, nowMs);
      return { nowMs, ...await rowsOf(context, query, signal, describe) };
    }),
    command("guide", "core", "a span of the guide, for a page of channels", async (args, { signal }) => {
      const nowMs = context.guide.nowMs();
      const { fromMs = nowMs, minutes = GUIDE_MINUTES, ...query } = args;
      const toMs = fromMs + minutes * 60_000;
      const page = await rowsOf(context, query, signal, (channel, bookings) => ({
        events: context.guide.eventsBetween(channel, fromMs, toMs).slice(0, MAX_EVENTS_IN_ROW)
          .map((event) => bookings.programmeOf(channel, event)),
      }));
      return { nowMs, fromMs, toMs, ...page };
    }),
    command("event", "core", "all that the guide says of one programme", async (args) => {
      const channel = await channelNumbered(context, args.channel);
      const event = context.guide.eventsBetween(channel, args.startMs - 1, args.startMs + 1)
        .findLast(({ startMs }) => startMs === args.startMs);
      if (!event) {
        throw new CommandError(
          "unknown-event",
          `The guide has nothing that starts then on ${channel.name}: look again`,
        );
      }
      const { summary, description } = event;
      const programme = new Bookings(context.timers).programmeOf(channel, event);
      return { channel: summaryOf(channel), event: { ...programme, summary, description } };
    }),
    command(
      "search",
      "core",
      "find programmes by title",
      async ({ text, limit = FOUND_EVENTS }, { signal }) => {
        const { guide } = context;
        const found = foldName(text)
          ? await runInSlices(guide.search(text, await context.channels(), guide.nowMs(), limit + 1), signal)
          : [];
        const bookings = new Bookings(context.timers);
        return {
          found: found.slice(0, limit).map(({ channel, event }) => ({
            channel: summaryOf(channel),
            event: bookings.programmeOf(channel, event),
          })),
          more: found.length > limit,
        };
      },
    ),
  ];
}
