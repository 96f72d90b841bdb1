// The commands for timers.
import type { Lineup } from "../channels/lineup.ts";
import type { ProgrammeGuide } from "../guide/programme_guide.ts";
import { localText, type Zones } from "../timers/local_time.ts";
import type { Booking, TimerListing, TimerRequest, TimerService } from "../timers/timer_service.ts";
import type { ScheduleResult } from "./api_types.ts";
import { Bookings } from "./bookings.ts";
import { channelNumbered } from "./channel_commands.ts";
import { type Command, command } from "./registry.ts";
import { CommandError, type TimerReport } from "./results.ts";
import type { Arguments } from "./schemas.ts";

const MAX_LISTED_BOOKINGS = 1000;

export interface TimerContext {
  timers: TimerService;
  guide: ProgrammeGuide;
  channels(): Promise<Lineup>;
}

type NewTimer = Exclude<Arguments<"timer">, { action: "remove" | "keep" }>;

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
  const channel = await channelNumbered(context, args.channel!);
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
  { id, kind, title, channelName, weekdays, keep, next, note }: TimerListing,
  zones: Zones,
): TimerReport {
  return {
    id,
    kind,
    title,
    channel: next?.channel.name ?? channelName,
    weekdays,
    keep,
    start: next && new Date(next.startMs).toISOString(),
    localStart: next && localText(next.startMs, zones),
    seconds: next && next.seconds,
    recording: next?.recording ?? false,
    conflict: next && next.conflict,
    note: note ?? null,
  };
}

function scheduleOf({ timers, guide }: TimerContext): ScheduleResult {
  const bookings = new Bookings(timers);
  return {
    nowMs: guide.nowMs(),
    timers: timers.list().map(({ id, kind, title, channelName, weekdays, keep, next, idle = null }) => (
      { id, kind, title, channelName, weekdays, keep, next: next && bookings.reportOf(next), idle }
    )),
    bookings: timers.bookings().filter(({ cause }, index) => cause || index < MAX_LISTED_BOOKINGS)
      .slice(0, 2 * MAX_LISTED_BOOKINGS).map((booking) => bookings.reportOf(booking)),
  };
}

export function timerCommands(context: TimerContext): Command[] {
  const { timers, guide } = context;
  const reports = (): TimerReport[] => timers.list().map((listing) => reportOf(listing, guide));
  return [
    command("timers", "core", "list the timers", () => ({ timers: reports() })),
    command(
      "schedule",
      "core",
      "the timers, with all their bookings and conflicts",
      () => scheduleOf(context),
    ),
    command("timer", "core", 'set or remove a timer, as "yagi timers" does', async (args) => {
      if (args.action === "remove") {
        await timers.remove(args.id);
        return { removed: args.id };
      }
      if (args.action === "keep") {
        const mode = args.preview ? "preview" : args.confirm ? "confirmed" : undefined;
        const { applied, deletes } = await timers.setKeep(args.id, args.keep, mode);
        return {
          timer: reports().find(({ id }) => id === args.id),
          applied,
          deletes: deletes.map(({ title, shortText, start }) => ({
            title,
            episode: shortText,
            startMs: Date.parse(start),
          })),
        };
      }
      const request = await requestOf(args, context);
      const keyOf = ({ channel, startMs }: Booking): string => `${channel.number} ${startMs}`;
      const known = new Set(timers.bookings().filter(({ cause }) => cause).map(keyOf));
      const { id, conflicts } = await timers.add(request);
      const bookings = new Bookings(timers);
      const conflicting = timers.bookings()
        .filter((each) => each.cause && (!known.has(keyOf(each)) || each.timerIds.includes(id)))
        .map((each) => bookings.reportOf(each));
      return { timer: reports().find((report) => report.id === id), conflicts, conflicting };
    }),
  ];
}
