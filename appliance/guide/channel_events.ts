// Reading a channel's events: those that were broadcast, and imported ones in the gaps between them.
import type { GuideStore, StoredEvent } from "./guide_store.ts";
import type { GuideEvent } from "./programme_guide.ts";
import { clash, endOf } from "./revise.ts";
import type { ServiceKeys } from "./service_keys.ts";

export interface Services {
  broadcast?: number;
  imported?: number;
}

export function withoutRow(stored: StoredEvent): GuideEvent {
  const { eventId, startMs, seconds, title, summary, description, minimumAge } = stored;
  const event: GuideEvent = { eventId, startMs, seconds, title, summary, description };
  if (minimumAge) event.minimumAge = minimumAge;
  return event;
}

export function servicesOf(store: GuideStore, keys: ServiceKeys): Services {
  const find = (keys: string[]): number | undefined =>
    keys.values().map((key) => store.findService(key)).find((id) => id !== undefined);
  return { broadcast: find(keys.broadcast), imported: find(keys.imported) };
}

/** Whether an imported event shows. */
export function fillsGap(store: GuideStore, { broadcast }: Services, event: GuideEvent): boolean {
  return broadcast === undefined ||
    !store.between(broadcast, event.startMs, endOf(event)).some((other) => clash(other, event));
}

/** `limit` applies to broadcast and to imported events separately. */
export function eventsOf(
  store: GuideStore,
  services: Services,
  fromMs: number,
  toMs: number,
  limit?: number,
): GuideEvent[] {
  const read = (service?: number): StoredEvent[] =>
    service === undefined ? [] : store.between(service, fromMs, toMs, limit);
  const imported = read(services.imported).filter((event) => fillsGap(store, services, event));
  return [...read(services.broadcast), ...imported].sort((a, b) => a.startMs - b.startMs).map(withoutRow);
}
