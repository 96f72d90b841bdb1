// The timers' part of the command table.
import type { Channel } from "../channels/channel.ts";
import type { CommandTable } from "./command_table.ts";
import type { ProgrammeGuide } from "../guide/programme_guide.ts";
import { localText, type Zones } from "../timers/local_time.ts";
import type { TimerListing, TimerService } from "../timers/timer_service.ts";

/** A timer in a reply. The times are those of its next recording, without the margins. */
export interface TimerReport extends Pick<TimerListing, "id" | "kind" | "title" | "weekdays"> {
  channel: string | null;
  /** ISO 8601, in UTC. */
  start: string | null;
  localStart: string | null;
  seconds: number | null;
  recording: boolean;
  conflict: string | null;
  note: string | null;
}

export interface TimerReply {
  timers?: TimerReport[];
  timer?: TimerReport;
  conflicts?: string[];
  removed?: number;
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

export function timerCommands(
  service: TimerService,
  guide: ProgrammeGuide,
  channels: () => Promise<Channel[]>,
): CommandTable {
  const reports = (): TimerReport[] => service.list().map((listing) => reportOf(listing, guide));
  return {
    timers: { help: "list the timers", run: (): TimerReply => ({ timers: reports() }) },
    timer: {
      argument: "add|event|series|remove ...",
      help: 'set or remove a timer, as "yagi timers" does',
      async run(line: string): Promise<TimerReply> {
        const { parseTimerWords } = await import("../timers/timer_words.ts");
        const request = parseTimerWords(line, /^\s*remove\b/i.test(line) ? [] : await channels(), guide);
        if (request.kind === "remove") {
          await service.remove(request.id);
          return { removed: request.id };
        }
        const { id, conflicts } = await service.add(request);
        return { timer: reports().find((report) => report.id === id), conflicts };
      },
    },
  };
}
