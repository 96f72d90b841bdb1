// Gathers the guide with tuners that nobody is using.
import { setTimeout as delay } from "node:timers/promises";
import { explain } from "../../pipeline/explain.ts";
import { type ReadingLimits, readSections } from "../../pipeline/guide/read_sections.ts";
import type { LeaseOptions } from "../../pipeline/source/lease.ts";
import { leaseSource } from "../../pipeline/source/lease_source.ts";
import type { Source } from "../../pipeline/source/source.ts";
import { mayTurnRotor } from "../../pipeline/source/tuner/satellite/dish_plan.ts";
import type { Channel } from "../channels/channel.ts";
import { sourceOfChannel } from "../resolve_source.ts";
import type { Television } from "../television/television.ts";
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
  mostSeconds: number;
}

/** TS 101 211 has the first days of a schedule repeat within 10 to 30 s, and the last within 300. */
export const VISIT_TIMES: VisitTimes = {
  firstSeconds: 120,
  restSeconds: 10,
  retrySeconds: 300,
  roundSeconds: 6 * 3600,
  quietSeconds: 35,
  mostSeconds: 330,
};

/** @throws {YagiError} if the source cannot be had, or is lost. */
export async function visit(
  guide: Guide,
  channel: Channel,
  source: Source,
  { priority, signal, ...limits }: ReadingLimits & Pick<LeaseOptions, "priority">,
): Promise<void> {
  const lost = new AbortController();
  await using lease = await leaseSource(source, {
    priority,
    signal,
    onLost: (failure) => lost.abort(failure),
  });
  const listener = guide.listenTo(channel);
  const over = signal ? AbortSignal.any([signal, lost.signal]) : lost.signal;
  for await (const sections of readSections(lease.endpoint, { ...limits, signal: over })) {
    listener.hear(sections);
  }
  lost.signal.throwIfAborted();
}

/** Goes round the multiplexes until `signal`. */
export async function visitMultiplexes(
  guide: Guide,
  television: Television,
  times: VisitTimes,
  signal: AbortSignal,
  tell: (message: string) => void,
): Promise<void> {
  const rest = (seconds: number): Promise<void> =>
    delay(seconds * 1000, undefined, { signal }).catch(() => {});
  const dueMs = new Map<string, number>();
  const told = new Set<string>();
  await rest(times.firstSeconds);
  while (!signal.aborted) {
    // A list that cannot be read has been complained of by whoever wanted to watch.
    const channels = await television.channels().catch(() => []);
    for (const channel of channels) {
      const place = channel.tuning && placeOf(channel);
      if (!place || signal.aborted || performance.now() < (dueMs.get(place) ?? 0)) continue;
      const { source } = sourceOfChannel(channel, television.configuration);
      dueMs.set(place, performance.now() + times.roundSeconds * 1000);
      if (source.kind !== "tuner" || mayTurnRotor(source)) continue;
      try {
        await visit(guide, channel, source, { ...times, priority: "spare", signal });
      } catch (error) {
        if (signal.aborted) return;
        const { code, message } = explain(error);
        if (code === "busy" || code === "no-device") {
          dueMs.set(place, performance.now() + times.retrySeconds * 1000);
        } else if (!told.has(message)) tell(`The guide lacks ${channel.name}. ${message}`);
        told.add(message);
      }
      await rest(times.restSeconds);
    }
    await rest(times.retrySeconds);
  }
}
