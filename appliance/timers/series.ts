// Chooses the episodes of a series. In doubt it records, as a repeat costs less than a lost episode.
import { sha256 } from "../base/hash.ts";
import { foldLetters, foldName } from "../../pipeline/transport/text.ts";
import type { Steps } from "../base/steps.ts";
import type { Channels } from "../channels/lineup.ts";
import type { GuideEvent, ProgrammeGuide } from "../guide/programme_guide.ts";
import { DAY_MS, wallMsAt, type Zones } from "./local_time.ts";
import { type Airing, mostlyOverlap } from "./airing.ts";
import type { Episode, Timer } from "./timer.ts";

const MAX_FOUND = 5000;
const MAX_AIRINGS = 500;

/** Empty for an event that has only a title. */
export function digestOf({ summary, description }: GuideEvent, fold = foldName): string {
  const text = fold(`${summary} ${description}`);
  return text && sha256(text, "base64url").slice(0, 16);
}

/**
 * The digests by which repeats can be detected. A description that recurs at the same time of day is taken to
 * describe the whole series, and is left out.
 */
function* episodeDigests(episodes: Episode[], zones: Zones): Steps<Set<string>> {
  const byDigest = Map.groupBy(episodes.filter(({ digest }) => digest), ({ digest }) => digest);
  const identifying = new Set<string>();
  // If all episodes share one description, it identifies none of them.
  for (const [digest, alike] of byDigest.size < 2 ? [] : byDigest) {
    const startsMs = new Set(alike.map(({ startMs }) => startMs));
    const recursAtSameTime = startsMs.size > 1 &&
      new Set([...startsMs].map((ms) => wallMsAt(ms, zones) % DAY_MS)).size < startsMs.size;
    if (!recursAtSameTime) identifying.add(digest);
    yield;
  }
  return identifying;
}

/** Those that end after `fromMs`. Of each episode, the first airing. */
export function* episodesOf(
  timer: Timer,
  channels: Channels,
  guide: ProgrammeGuide,
  fromMs: number,
): Steps<Airing[]> {
  const found: (Airing & Episode)[] = [];
  /** Yagi 0.1 made its digests without folding punctuation. */
  const current = new Map<string, string>();
  for (const { channel, event } of yield* guide.search(timer.title, channels, fromMs, MAX_FOUND, true)) {
    yield;
    if ((channel.scrambled && !timer.channel) || event.seconds <= 0) continue;
    const digest = digestOf(event);
    current.set(digestOf(event, foldLetters), digest);
    if (found.push({ ...event, channel, event, digest }) === MAX_AIRINGS) break;
  }
  found.sort((a, b) => a.startMs - b.startMs || a.channel.number - b.channel.number);
  const episodes = timer.episodes.map((each) => ({
    ...each,
    digest: current.get(each.digest) ?? each.digest,
  }));
  const identifying = yield* episodeDigests([...episodes, ...found], guide);
  const recorded = new Set(episodes.map(({ digest }) => digest));
  const chosen: typeof found = [];
  for (const airing of found) {
    yield;
    const { digest, channel } = airing;
    const isSimulcast = chosen.some((other) =>
      other.digest === digest && other.channel.number !== channel.number && mostlyOverlap(other, airing)
    );
    if (isSimulcast || (identifying.has(digest) && recorded.has(digest))) continue;
    chosen.push(airing);
    recorded.add(digest);
  }
  return chosen;
}
