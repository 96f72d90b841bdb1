// The commands for timers.
import type { Lineup } from "../channels/lineup.ts";
import type { ProgrammeGuide } from "../guide/programme_guide.ts";
import { localText, type Zones } from "../timers/local_time.ts";
import type { TimerListing, TimerRequest, TimerService } from "../timers/timer_service.ts";
import { type Command, command } from "./registry.ts";
import { CommandError, type TimerReport } from "./results.ts";
import type { Arguments } from "./schemas.ts";

export interface TimerContext {
  timers: TimerService;
  guide: ProgrammeGuide;
  channels(): Promise<Lineup>;
}

type NewTimer = Exclude<Arguments<"timer">, { action: "remove" }>;

/** For a front end that already has the channel and the programme at hand. */
export function timerArgumentsOf(request: TimerRequest): NewTimer {
  if (request.kind === "series") {
    return { action: "series", channel: request.channel?.number ?? null, title: request.title };
  }
  const channel = request.channel.number;
  if (request.kind === "event") return { action: "event", channel, startMs: request.event.startMs };
  const { startMs, seconds, title, weekdays } = request;
  return { action: "add", channel, startMs, seconds, title, weekdays };
}

async function requestOf(args: NewTimer, context: TimerContext): Promise<TimerRequest> {
  if (args.action === "series" && args.channel === null) {
    return { kind: "series", channel: null, title: args.title };
  }
  const channel = (await context.channels()).byNumber(args.channel!);
  if (!channel) {
    throw new CommandError(
      "unknown-channel",
      `There is no channel ${args.channel}: "yagi channels" lists them`,
    );
  }
  if (args.action === "series") return { kind: "series", channel, title: args.title };
  if (args.action === "add") {
    const { startMs, seconds, title, weekdays } = args;
    return { kind: "time", channel, startMs, seconds, title, weekdays };
  }
  const event = context.guide.eventsBetween(channel, args.startMs - 1, args.startMs + 1)
    .findLast(({ startMs }) => startMs === args.startMs);
  if (event) return { kind: "event", channel, event };
  throw new CommandError(
    "bad-argument",
    `The guide has nothing that starts then on ${channel.name}: look again`,
  );
}

function reportOf(
  { id, kind, title, channelName, weekdays, next, note }: TimerListing,
  zones: Zones,
): TimerReport {
  return {
    id,
    kind,
    title,
    channel: next?.channel.name ?? channelName,
    weekdays,
    start: next && new Date(next.startMs).toISOString(),
    localStart: next && localText(next.startMs, zones),
    seconds: next && next.seconds,
    recording: next?.recording ?? false,
    conflict: next && next.conflict,
    note: note ?? null,
  };
}

export function timerCommands(context: TimerContext): Command[] {
  const { timers, guide } = context;
  const reports = (): TimerReport[] => timers.list().map((listing) => reportOf(listing, guide));
  return [
    command("timers", "core", "list the timers", () => ({ timers: reports() })),
    command("timer", "core", 'set or remove a timer, as "yagi timers" does', async (args) => {
      if (args.action === "remove") {
        await timers.remove(args.id);
        return { removed: args.id };
      }
      const { id, conflicts } = await timers.add(await requestOf(args, context));
      return { timer: reports().find((report) => report.id === id), conflicts };
    }),
  ];
}
