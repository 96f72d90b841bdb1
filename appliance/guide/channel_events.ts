// Reading a channel's events: those that were broadcast, and imported ones in the gaps between them.
import { foldName } from "../../pipeline/transport/text.ts";
import type { Channel } from "../channels/channel.ts";
import type { Channels } from "../channels/lineup.ts";
import type { GuideStore, StoredEvent } from "./guide_store.ts";
import type { GuideEvent } from "./programme_guide.ts";
import { clash, endOf } from "./revise.ts";
import { broadcastKeysOf, importKeysOf } from "./service_keys.ts";

export interface Services {
  broadcast?: number;
  imported?: number;
}

export function withoutRow({ row: _row, ...event }: StoredEvent): GuideEvent {
  return event;
}

export function servicesOf(store: GuideStore, channel: Channel): Services {
  const find = (keys: string[]): number | undefined =>
    keys.values().map((key) => store.findService(key)).find((id) => id !== undefined);
  return { broadcast: find(broadcastKeysOf(channel)), imported: find(importKeysOf(channel)) };
}

/** `limit` applies to broadcast and to imported events separately. */
export function eventsOf(
  store: GuideStore,
  { broadcast, imported }: Services,
  fromMs: number,
  toMs: number,
  limit?: number,
): GuideEvent[] {
  const read = (service?: number): StoredEvent[] =>
    service === undefined ? [] : store.between(service, fromMs, toMs, limit);
  const fillsGap = (event: GuideEvent): boolean =>
    broadcast === undefined ||
    !store.between(broadcast, event.startMs, endOf(event)).some((other) => clash(other, event));
  return [...read(broadcast), ...read(imported).filter(fillsGap)].sort((a, b) => a.startMs - b.startMs).map(
    withoutRow,
  );
}

/** Yagi 0.1 indexed titles with their punctuation as it came, so the index is asked for a part that has none. */
export function indexedPartOf(folded: string): string {
  return folded.split(/['"-]/).map((each) => each.trim()).sort((a, b) => b.length - a.length)[0];
}

export function searchEvents(
  store: GuideStore,
  text: string,
  channels: Channels,
  fromMs: number,
  limit: number,
  beforeMs: number = Infinity,
): { channel: Channel; event: GuideEvent }[] {
  const folded = foldName(text);
  const part = indexedPartOf(folded);
  const found: { channel: Channel; event: GuideEvent }[] = [];
  // Once there are enough, the other channels need only be read up to the last of them.
  let toMs = beforeMs;
  const trim = (): void => {
    found.sort((a, b) => a.event.startMs - b.event.startMs).splice(limit);
    if (found.length >= limit) toMs = found.at(-1)?.event.startMs ?? -Infinity;
  };
  for (const channel of channels) {
    const services = servicesOf(store, channel);
    const starts = [services.broadcast, services.imported]
      .flatMap((service) => service === undefined ? [] : store.startsOf(part, service, fromMs, toMs));
    const own = new Set(starts.sort((a, b) => a - b)).values()
      .flatMap((startMs) =>
        eventsOf(store, services, startMs, startMs + 1).filter((event) => event.startMs === startMs)
      )
      .filter(({ title }) => foldName(title).includes(folded));
    for (const event of own.take(limit)) found.push({ channel, event });
    if (found.length >= limit) trim();
  }
  trim();
  return found;
}
