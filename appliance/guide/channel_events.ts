// Reading a channel's events: those that were broadcast, and imported ones in the gaps between them.
import { foldName } from "../../pipeline/transport/text.ts";
import type { Channel } from "../channels/channel.ts";
import { type Channels, Lineup } from "../channels/lineup.ts";
import type { GuideStore, StoredEvent } from "./guide_store.ts";
import type { GuideEvent } from "./programme_guide.ts";
import { clash, endOf } from "./revise.ts";
import { broadcastKeysOf, importKeysOf, lookupOf } from "./service_keys.ts";

/** A search asks for the events of this many channels at most. */
export const MAX_CHANNELS_ASKED = 5000;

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

/** The channels that may have such an event, found from the guide's side. Those whose events are soonest come first. */
function* channelsWithTitle(
  store: GuideStore,
  lineup: Lineup,
  folded: string,
  fromMs: number,
): Generator<Channel> {
  const seen = new Set<number>();
  for (const key of store.keysWithTitle(folded, fromMs)) {
    const lookup = lookupOf(key);
    for (const channel of lookup ? lineup.lookUp(...lookup) : []) {
      if (seen.size >= MAX_CHANNELS_ASKED) return;
      if (!seen.has(channel.number)) yield channel;
      seen.add(channel.number);
    }
  }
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
  // Yagi 0.1 indexed titles with their punctuation as it came, so the index is asked for a part that has none.
  const [part] = folded.split(/['"-]/).map((each) => each.trim()).sort((a, b) => b.length - a.length);
  const found: { channel: Channel; event: GuideEvent }[] = [];
  // Once there are enough, the other channels need only be read up to the last of them.
  let toMs = beforeMs;
  const trim = (): void => {
    found.sort((a, b) => a.event.startMs - b.event.startMs).splice(limit);
    if (found.length >= limit) toMs = found.at(-1)?.event.startMs ?? -Infinity;
  };
  const isLong = channels instanceof Lineup && channels.length > MAX_CHANNELS_ASKED;
  for (const channel of isLong ? channelsWithTitle(store, channels, part, fromMs) : channels) {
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
