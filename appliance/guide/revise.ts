// How new events take the place of old ones.
import type { GuideStore, StoredEvent } from "./guide_store.ts";
import type { GuideEvent } from "./programme_guide.ts";

export function endOf({ startMs, seconds }: GuideEvent): number {
  return startMs + seconds * 1000;
}

function hasMiddleIn({ startMs, seconds }: GuideEvent, fromMs: number, toMs: number): boolean {
  return startMs + seconds * 500 >= fromMs && startMs + seconds * 500 < toMs;
}

/** Whether they claim the same time. An event that runs a little into the next does not. */
export function clash(a: GuideEvent, b: GuideEvent): boolean {
  return hasMiddleIn(a, b.startMs, endOf(b)) || hasMiddleIn(b, a.startMs, endOf(a));
}

/** Ids are used again, so an id alone is not enough. */
export function isSameEvent(a: GuideEvent, b: GuideEvent): boolean {
  return a.eventId !== null && a.eventId === b.eventId && (a.title === b.title || clash(a, b));
}

/** Fills the empty texts and rating of `event` from its older version, as not every EIT table carries them all. */
export function withTextsOf(old: GuideEvent | undefined, event: GuideEvent): GuideEvent {
  if (!old || (event.title && old.title && event.title !== old.title)) return event;
  return {
    ...old.minimumAge && { minimumAge: old.minimumAge },
    ...event,
    title: event.title || old.title,
    summary: event.summary || old.summary,
    description: event.description || old.description,
  };
}

function isListed(old: GuideEvent, listing: GuideEvent[]): boolean {
  return listing.some(({ eventId, startMs }) => eventId === old.eventId && startMs === old.startMs);
}

function isUnchanged(old: GuideEvent, event: GuideEvent): boolean {
  return old.startMs === event.startMs && old.seconds === event.seconds && old.eventId === event.eventId &&
    old.title === event.title && old.summary === event.summary && old.description === event.description &&
    old.minimumAge === event.minimumAge;
}

/**
 * Writes nothing if the event is there already. Broadcasters list short events, such as a lottery draw, within long
 * ones, so it leaves its `neighbours` alone, and also a long event of which it covers only an end.
 */
export function putEvent(
  store: GuideStore,
  service: number,
  received: GuideEvent,
  neighbours: GuideEvent[] = [],
): void {
  const versions = received.eventId === null
    ? []
    : store.withId(service, received.eventId).filter((old) => isSameEvent(old, received));
  const event = withTextsOf(versions[0], received);
  const displaced = store.between(service, event.startMs, endOf(event)).filter((old) =>
    old.startMs === event.startMs ||
    (hasMiddleIn(old, event.startMs, endOf(event)) && !isListed(old, neighbours))
  );
  if (displaced.some((old) => isUnchanged(old, event))) return;
  for (const old of [...versions, ...displaced]) store.remove(old);
  store.add(service, event);
}

/** As `putEvent` for each of `events`, which have no ids and are each other's neighbours, with one query for all. */
export function putListing(store: GuideStore, service: number, events: GuideEvent[]): void {
  const fromMs = Math.min(...events.map(({ startMs }) => startMs));
  const stored = store.between(service, fromMs, Math.max(...events.map(endOf)));
  if (!stored.length) return store.add(service, ...events);
  const byStart = new Map(events.map((event) => [event.startMs, event]));
  const changed = new Set(byStart.values());
  const unlisted: StoredEvent[] = [];
  for (const old of stored) {
    const event = byStart.get(old.startMs);
    if (!event) unlisted.push(old);
    else if (isUnchanged(old, event)) changed.delete(event);
    else store.remove(old);
  }
  for (const old of unlisted) {
    if (changed.values().some((event) => hasMiddleIn(old, event.startMs, endOf(event)))) store.remove(old);
  }
  store.add(service, ...changed);
}

/** Removes what lies between the events of a whole stretch of schedule and is not among them. */
export function dropCancelled(
  store: GuideStore,
  service: number,
  stretch: GuideEvent[],
  spared: GuideEvent[],
): void {
  if (stretch.length < 2) return;
  const fromMs = Math.min(...stretch.map(({ startMs }) => startMs));
  const toMs = Math.max(...stretch.map(endOf));
  // A section spans three hours. One that strays further says nothing of what is between.
  if (Math.max(...stretch.map(({ startMs }) => startMs)) - fromMs > 3 * 3_600_000) return;
  for (const old of store.between(service, fromMs, toMs)) {
    const stays = isListed(old, stretch) || [...stretch, ...spared].some((event) => isSameEvent(old, event));
    if (!stays && hasMiddleIn(old, fromMs, toMs)) store.remove(old);
  }
}
