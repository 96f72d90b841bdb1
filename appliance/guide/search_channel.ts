// Reading those of a channel's events whose titles match, a few at a time.
import type { Steps } from "../base/steps.ts";
import { fillsGap, type Services, withoutRow } from "./channel_events.ts";
import type { GuideFile } from "./guide_file.ts";
import type { EventQuery } from "./guide_store.ts";
import type { GuideEvent } from "./programme_guide.ts";

const EVENTS_PER_PAGE = 64;

interface Page {
  events: GuideEvent[];
  /** Where the next page begins. Null if there is none. */
  afterMs: number | null;
}

/** No two events of a service start together, so a start marks a place among them. */
function readPage(
  file: GuideFile,
  services: Services,
  kind: keyof Services,
  query: EventQuery,
  afterMs: number,
): Page {
  const service = services[kind];
  const none = { events: [], afterMs: null };
  if (service === undefined) return none;
  return file.use((store): Page => {
    const rows = store.withTitle(service, query, afterMs, EVENTS_PER_PAGE);
    const events = rows.filter((event) =>
      query.title.matches(event.title) && (kind === "broadcast" || fillsGap(store, services, event))
    );
    return { events: events.map(withoutRow), afterMs: rows[EVENTS_PER_PAGE - 1]?.startMs ?? null };
  }, none);
}

/**
 * The matches in order, in parts that may be empty. The soonest of both kinds are read for the first part, so that
 * a programme which is moved while timers are planned is not taken for cancelled.
 */
export function* matchesOf(file: GuideFile, services: Services, query: EventQuery): Generator<GuideEvent[]> {
  const readToMs = { broadcast: -Infinity, imported: -Infinity };
  let waiting: GuideEvent[] = [];
  for (let reachedMs = -Infinity; reachedMs < Infinity;) {
    for (const kind of ["broadcast", "imported"] as const) {
      if (readToMs[kind] > reachedMs) continue;
      const { events, afterMs } = readPage(file, services, kind, query, readToMs[kind]);
      waiting.push(...events);
      readToMs[kind] = afterMs ?? Infinity;
    }
    reachedMs = Math.min(readToMs.broadcast, readToMs.imported);
    const ready = waiting.filter(({ startMs }) => startMs <= reachedMs);
    waiting = waiting.filter(({ startMs }) => startMs > reachedMs);
    yield ready.sort((a, b) => a.startMs - b.startMs);
  }
}

/** The first `limit` matches. */
export function* searchChannel(
  file: GuideFile,
  services: Services,
  query: EventQuery,
  limit: number,
): Steps<GuideEvent[]> {
  const found: GuideEvent[] = [];
  for (const events of matchesOf(file, services, query)) {
    if (found.push(...events) >= limit) break;
    yield;
  }
  return found.slice(0, limit);
}
