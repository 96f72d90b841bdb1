// A search of one channel's titles, in short steps.
import { foldName } from "../../pipeline/transport/text.ts";
import type { Steps } from "../base/steps.ts";
import { fillsGap, type Services, withoutRow } from "./channel_events.ts";
import type { GuideFile } from "./guide_file.ts";
import type { EventQuery } from "./guide_store.ts";
import type { GuideEvent } from "./programme_guide.ts";

const EVENTS_PER_STEP = 64;

/** What a title must contain, whatever its case and accents. */
export class TitlePattern {
  readonly #folded: string;
  /** Yagi 0.1 indexed titles with their punctuation as it came, so the index is asked for a part that has none. */
  readonly indexedPart: string;

  constructor(text: string) {
    this.#folded = foldName(text);
    this.indexedPart = this.#folded.split(/['"-]/).map((each) => each.trim())
      .sort((a, b) => b.length - a.length)[0];
  }

  matches(title: string): boolean {
    return foldName(title).includes(this.#folded);
  }
}

/**
 * The first `limit` matches, soonest first. The soonest are read in one step, so that a programme which is moved
 * while timers are planned is not taken for cancelled.
 */
export function* searchChannel(
  file: GuideFile,
  services: Services,
  pattern: TitlePattern,
  query: EventQuery,
  limit: number = Infinity,
): Steps<GuideEvent[]> {
  const found: GuideEvent[] = [];
  for (const service of [services.broadcast, services.imported]) {
    if (service === undefined) continue;
    const enough = found.length + limit;
    let afterMs = -Infinity;
    while (true) {
      const hasMore = file.use((store) => {
        const page = store.withTitle(service, pattern.indexedPart, query, afterMs, EVENTS_PER_STEP);
        const shown = page.filter((event) =>
          pattern.matches(event.title) && (service === services.broadcast || fillsGap(store, services, event))
        );
        found.push(...shown.map(withoutRow));
        afterMs = page.at(-1)?.startMs ?? Infinity;
        return page.length === EVENTS_PER_STEP;
      }, false);
      if (!hasMore || found.length >= enough) break;
      yield;
    }
  }
  return found.sort((a, b) => a.startMs - b.startMs).slice(0, limit);
}
