// A search of a whole line-up, in short steps. It starts from the guide's side, and so reads only the channels
// whose matches are the soonest.
import type { Steps } from "../base/steps.ts";
import type { Channel } from "../channels/channel.ts";
import { type Channels, Lineup } from "../channels/lineup.ts";
import { servicesOf } from "./channel_events.ts";
import type { GuideFile } from "./guide_file.ts";
import type { FoundEvent } from "./programme_guide.ts";
import { searchChannel } from "./search_channel.ts";
import { broadcastKeysOf, importKeysOf, keysOf, lookupOf } from "./service_keys.ts";
import type { TitlePattern } from "./title_pattern.ts";

/** A search asks for the events of this many channels at most. */
const MAX_CHANNELS_ASKED = 5000;
const SERVICES_PER_STEP = 16;
const ALIASES_PER_STEP = 512;

const numbersByKey = new WeakMap<Lineup, Map<string, number[]>>();

/** When the first match starts, for each key and alias that has one. */
function* soonestByKey(file: GuideFile, title: TitlePattern, fromMs: number): Steps<Map<string, number>> {
  const soonest = new Map<string, number>();
  for (let after: number | undefined = 0; after !== undefined; yield) {
    const id: number = after;
    const rows = file.use((store) => store.soonestWithTitle(title, fromMs, id, SERVICES_PER_STEP), []);
    for (const { key, startMs } of rows) if (startMs !== null) soonest.set(key, startMs);
    after = rows.at(-1)?.id;
  }
  // Twice, for the aliases of aliases.
  for (let pass = 0; pass < 2 && soonest.size; pass++) {
    for (let after: number | undefined = 0; after !== undefined; yield) {
      const row: number = after;
      const rows = file.use((store) => store.aliasesAfter(row, ALIASES_PER_STEP), []);
      for (const { alias, key } of rows) {
        const startMs = soonest.get(key);
        if (startMs !== undefined) soonest.set(alias, Math.min(startMs, soonest.get(alias) ?? Infinity));
      }
      after = rows.at(-1)?.row;
    }
  }
  return soonest;
}

/** The channels that may have their events under a key. A long line-up has too many keys to keep. */
function* channelsWithKey(lineup: Lineup, key: string): Steps<Iterable<Channel>> {
  if (lineup.length > MAX_CHANNELS_ASKED) {
    const lookup = lookupOf(key);
    if (!lookup) return [];
    yield* lineup.prepare([lookup[0]]);
    return lineup.lookUp(...lookup);
  }
  let numbers = numbersByKey.get(lineup);
  if (!numbers) {
    numbers = new Map();
    for (const channel of lineup) {
      for (const own of [...broadcastKeysOf(channel), ...importKeysOf(channel)]) {
        if (!numbers.get(own)?.push(channel.number)) numbers.set(own, [channel.number]);
      }
      yield;
    }
    numbersByKey.set(lineup, numbers);
  }
  return (numbers.get(key) ?? []).values().map((number) => lineup.byNumber(number)!);
}

/** Soonest first. */
export function* searchLineup(
  file: GuideFile,
  title: TitlePattern,
  channels: Channels,
  fromMs: number,
  limit: number,
): Steps<FoundEvent[]> {
  const found: FoundEvent[] = [];
  // Once there are enough, the other channels need only be read up to the last of them.
  const lastMs = (): number => found[limit - 1]?.event.startMs ?? Infinity;
  function* ask(channel: Channel): Steps {
    const services = file.use((store) => servicesOf(store, keysOf(channel)), {});
    for (const event of yield* searchChannel(file, services, { title, fromMs, toMs: lastMs() }, limit)) {
      found.push({ channel, event });
    }
    found.sort((a, b) => a.event.startMs - b.event.startMs || a.channel.number - b.channel.number);
    found.splice(limit);
    yield;
  }

  if (!(channels instanceof Lineup)) {
    for (const channel of channels) yield* ask(channel);
    return found;
  }
  const seen = new Set<number>();
  const soonest = yield* soonestByKey(file, title, fromMs);
  for (const [key, startMs] of [...soonest].sort((a, b) => a[1] - b[1])) {
    for (const channel of yield* channelsWithKey(channels, key)) {
      if (startMs >= lastMs() || seen.size >= MAX_CHANNELS_ASKED) return found;
      if (seen.has(channel.number)) continue;
      seen.add(channel.number);
      yield* ask(channel);
    }
    yield;
  }
  return found;
}
