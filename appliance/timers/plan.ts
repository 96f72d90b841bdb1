// Turns timers into bookings.
import type { FrontendInfo } from "../../pipeline/source/tuner/list_frontends.ts";
import type { Channel } from "../channels/channel.ts";
import type { ProgrammeGuide } from "../guide/programme_guide.ts";
import { type ResolvedSource, sourceOfChannel } from "../resolve_source.ts";
import type { Configuration } from "../settings/load_settings.ts";
import { findMarked } from "./channel_mark.ts";
import { findConflicts } from "./conflicts.ts";
import { MINUTE_MS } from "./local_time.ts";
import { episodesOf } from "./series.ts";
import { endMsOf, type Showing, showingsOf } from "./showing.ts";
import type { Timer } from "./timer.ts";

const MARGIN_BEFORE_MINUTES = 2;
const MARGIN_AFTER_MINUTES = 10;

/** A showing that one timer wants, or several. */
export interface Planned extends Showing, ResolvedSource {
  channel: Channel;
  timers: Timer[];
  /** With the margins. */
  fromMs: number;
  untilMs: number;
  conflict: string | null;
}

export interface Plan {
  /** Soonest first, and of two that start together the older timer's. */
  planned: Planned[];
  /** Those whose channel is not in the list. */
  lost: Timer[];
}

export interface Surroundings {
  configuration: Configuration;
  guide: ProgrammeGuide;
  channels: Channel[];
  frontends: FrontendInfo[];
}

export function makePlan(
  timers: Timer[],
  { configuration, guide, channels, frontends }: Surroundings,
  nowMs: number,
): Plan {
  const beforeMs = (configuration.margin_before_minutes ?? MARGIN_BEFORE_MINUTES) * MINUTE_MS;
  const afterMs = (configuration.margin_after_minutes ?? MARGIN_AFTER_MINUTES) * MINUTE_MS;
  const byShowing = new Map<string, Planned>();
  const lost: Timer[] = [];
  for (const timer of timers) {
    const channel = timer.channel && findMarked(timer.channel, channels);
    if (channel === undefined) {
      lost.push(timer);
      continue;
    }
    const showings = timer.kind === "series" || !channel
      ? episodesOf(
        timer,
        channel ? [channel] : channels.filter(({ scrambled }) => !scrambled),
        guide,
        nowMs - afterMs,
      )
      : showingsOf(timer, channel, guide, nowMs);
    for (const showing of showings.filter((showing) => endMsOf(showing) + afterMs > nowMs)) {
      const key = [showing.channel.number, showing.startMs, showing.seconds].join();
      const planned = byShowing.get(key) ?? {
        ...sourceOfChannel(showing.channel, configuration),
        ...showing,
        timers: [],
        fromMs: showing.startMs - beforeMs,
        untilMs: endMsOf(showing) + afterMs,
        conflict: null,
      };
      planned.timers.push(timer);
      byShowing.set(key, planned);
    }
  }
  const planned = [...byShowing.values()].sort((a, b) => a.startMs - b.startMs);
  findConflicts(planned, frontends).forEach((conflict, index) => planned[index].conflict = conflict);
  return { planned, lost };
}
