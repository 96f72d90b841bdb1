// Gathers the guide with tuners that nobody is using.
import { setTimeout as delay } from "node:timers/promises";
import { toYagiError } from "../../pipeline/base/to_yagi_error.ts";
import { type ReadingLimits, readSections } from "../../pipeline/scan/read_sections.ts";
import type { SubscribeOptions } from "../../pipeline/types/subscription.ts";
import { subscribeSource } from "../../pipeline/source/subscribe_source.ts";
import type { Source } from "../../pipeline/types/source.ts";
import type { TunersOption } from "../../pipeline/source/default_tuners.ts";
import type { TunerManager } from "../../pipeline/tuner/tuner_manager.ts";
import { mayTurnRotor } from "../../pipeline/tuner/dvb/satellite/dish_plan.ts";
import type { Channel } from "../channels/channel.ts";
import type { Lineup } from "../channels/lineup.ts";
import { sourceOfChannel } from "../channels/resolve_source.ts";
import type { Configuration } from "../settings/load_settings.ts";
import type { Guide } from "./guide.ts";
import { placeOf } from "./service_keys.ts";

export interface VisitTimes {
  /** From the start, which has enough to do, to the first visit. */
  firstSeconds: number;
  /** Between two visits. */
  restSeconds: number;
  /** After finding every tuner busy. */
  retrySeconds: number;
  /** Between two visits to one multiplex. */
  roundSeconds: number;
  quietSeconds: number;
  maxSeconds: number;
}

/** TS 101 211 has the first days of a schedule repeat within 10 to 30 s, and the last within 300. */
export const VISIT_TIMES: VisitTimes = {
  firstSeconds: 120,
  restSeconds: 10,
  retrySeconds: 300,
  roundSeconds: 6 * 3600,
  quietSeconds: 35,
  maxSeconds: 330,
};

/** @throws {YagiError} if the source cannot be had, or is lost. */
export async function visit(
  guide: Guide,
  channel: Channel,
  source: Source,
  { tuners, priority, signal, ...limits }: ReadingLimits & TunersOption & Pick<SubscribeOptions, "priority">,
): Promise<void> {
  const lost = new AbortController();
  await using subscription = await subscribeSource(source, {
    tuners,
    priority,
    signal,
    onLost: (failure) => lost.abort(failure),
  });
  const listener = guide.listenTo(channel);
  const over = signal ? AbortSignal.any([signal, lost.signal]) : lost.signal;
  for await (const sections of readSections(subscription.streamHandle, { ...limits, signal: over })) {
    listener.onSections(sections);
  }
  lost.signal.throwIfAborted();
}

export interface IdleVisitOptions {
  configuration: Configuration;
  tuners: TunerManager;
  channels(): Promise<Lineup>;
  notify(message: string): void;
  times?: VisitTimes;
}

/** Visits each multiplex of the channel list, again and again. Dispose of it before the guide. */
export function visitIdleMultiplexes(guide: Guide, options: IdleVisitOptions): AsyncDisposable {
  const stop = new AbortController();
  const visiting = visitUntilAborted(guide, options, stop.signal);
  return {
    [Symbol.asyncDispose](): Promise<void> {
      stop.abort();
      return visiting;
    },
  };
}

async function visitUntilAborted(
  guide: Guide,
  options: IdleVisitOptions,
  signal: AbortSignal,
): Promise<void> {
  const { configuration, tuners, notify, times = VISIT_TIMES } = options;
  const rest = (seconds: number): Promise<void> =>
    delay(seconds * 1000, undefined, { signal }).catch(() => {});
  const dueMs = new Map<string, number>();
  const reported = new Set<string>(); // Only keeps a line from being logged twice.
  await rest(times.firstSeconds);
  while (!signal.aborted) {
    // A list that cannot be read has been reported by whoever wanted to watch.
    const channels = await options.channels().catch(() => null);
    for (const channel of channels?.tuned() ?? []) {
      const place = channel.tuning && placeOf(channel);
      if (!place || signal.aborted || performance.now() < (dueMs.get(place) ?? 0)) continue;
      const { source } = sourceOfChannel(channel, configuration);
      dueMs.set(place, performance.now() + times.roundSeconds * 1000);
      if (source.kind !== "tuner" || mayTurnRotor(source)) continue;
      try {
        await visit(guide, channel, source, { ...times, tuners, priority: "spare", signal });
      } catch (error) {
        if (signal.aborted) return;
        const { code, message } = toYagiError(error);
        if (code === "busy" || code === "no-device" || code === "no-firmware") {
          dueMs.set(place, performance.now() + times.retrySeconds * 1000);
        } else if (!reported.has(message)) notify(`The guide lacks ${channel.name}. ${message}`);
        reported.add(message);
      }
      await rest(times.restSeconds);
    }
    await rest(times.retrySeconds);
  }
}
