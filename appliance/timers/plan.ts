// Turns timers into bookings.
import type { FrontendInfo } from "../../pipeline/tuner/dvb/list_frontends.ts";
import type { Steps } from "../base/steps.ts";
import type { Channel } from "../channels/channel.ts";
import type { Channels } from "../channels/lineup.ts";
import type { ProgrammeGuide } from "../guide/programme_guide.ts";
import { type ResolvedSource, sourceOfChannel } from "../channels/resolve_source.ts";
import { SCREEN_DEFAULTS } from "../settings/choices.ts";
import type { Configuration } from "../settings/load_settings.ts";
import { findReferenced } from "./channel_reference.ts";
import { describeShortage, findConflicts } from "./conflicts.ts";
import { MINUTE_MS } from "./local_time.ts";
import { episodesOf } from "./series.ts";
import { type Airing, airingsOf, endMsOf } from "./airing.ts";
import type { Timer } from "./timer.ts";
import type { ConflictCause, Shortage } from "./timer_service.ts";

/** An airing that one timer wants, or several. */
export interface Planned extends Airing, ResolvedSource {
  channel: Channel;
  timers: Timer[];
  /** With the margins. */
  fromMs: number;
  untilMs: number;
  conflict: string | null;
  /** What `conflict` puts into words. */
  cause: ConflictCause | null;
}

export interface Plan {
  /** Soonest first, and of two that start together the older timer's. */
  planned: Planned[];
  /** Those whose channel is not in the list. */
  lost: Timer[];
}

export interface PlanInputs {
  configuration: Configuration;
  guide: ProgrammeGuide;
  channels: Channels;
  frontends: FrontendInfo[];
}

function causeOf(shortage: Shortage<Planned>): ConflictCause {
  if (shortage.code !== "busy") return shortage;
  const rivals = shortage.rivals.map(({ timers, title, channel: { number, name }, startMs }) => (
    { timerId: timers[0].id, title, channel: { number, name }, startMs }
  ));
  return { code: "busy", rivals };
}

export function* makePlan(
  timers: Timer[],
  { configuration, guide, channels, frontends }: PlanInputs,
  nowMs: number,
): Steps<Plan> {
  const beforeMs = (configuration.margin_before_minutes ?? SCREEN_DEFAULTS.margin_before_minutes) * MINUTE_MS;
  const afterMs = (configuration.margin_after_minutes ?? SCREEN_DEFAULTS.margin_after_minutes) * MINUTE_MS;
  const byAiring = new Map<string, Planned>();
  const lost: Timer[] = [];
  for (const timer of timers) {
    yield;
    const channel = timer.channel && findReferenced(timer.channel, channels);
    if (channel === undefined) {
      lost.push(timer);
      continue;
    }
    const airings = timer.kind === "series" || !channel
      ? yield* episodesOf(
        timer,
        channel ? [channel] : channels,
        guide,
        nowMs - afterMs,
      )
      : airingsOf(timer, channel, guide, nowMs);
    for (const airing of airings.filter((airing) => endMsOf(airing) + afterMs > nowMs)) {
      const key = [airing.channel.number, airing.startMs, airing.seconds].join();
      const planned = byAiring.get(key) ?? {
        ...sourceOfChannel(airing.channel, configuration),
        ...airing,
        timers: [],
        fromMs: airing.startMs - beforeMs,
        untilMs: endMsOf(airing) + afterMs,
        conflict: null,
        cause: null,
      };
      planned.timers.push(timer);
      byAiring.set(key, planned);
      yield;
    }
  }
  const planned = [...byAiring.values()].sort((a, b) => a.startMs - b.startMs);
  (yield* findConflicts(planned, frontends)).forEach((shortage, index) => {
    if (shortage) {
      Object.assign(planned[index], { conflict: describeShortage(shortage), cause: causeOf(shortage) });
    }
  });
  return { planned, lost };
}
