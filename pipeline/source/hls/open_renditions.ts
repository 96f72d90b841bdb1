// Loads the first playlists of a variant and its renditions, all at once, and finds where each begins.
import { sleep } from "../../base/back_off.ts";
import { YagiError } from "../../base/errors.ts";
import { toYagiError } from "../../base/to_yagi_error.ts";
import type { StreamPreferences } from "../../types/subscription.ts";
import { alignedSegment, liveStart, segmentAt } from "./cursor.ts";
import type { MediaPlaylist, Rendition, Segment } from "./playlist.ts";
import type { LoaderContext, LoaderStart } from "./rendition_loader.ts";
import { ladderOf, renditionsOf, withinScreen } from "./stream_choice.ts";
import type { Entry } from "./addresses.ts";
import { VariantSwitch } from "./variant_switch.ts";

/** Of the variants, this many are tried before the stream is refused. */
const MAX_FIRST_VARIANTS = 4;

interface Opening
  extends Pick<LoaderContext, "name" | "addresses" | "timeouts" | "signal" | "bufferSeconds"> {
  preferences: StreamPreferences;
  onNotice(message: string): void;
}

type Start = Omit<LoaderStart, "index"> & { language?: string };

/** A live playlist is empty while its encoder starts. */
async function withSegments(opening: Opening, entry: Entry, known?: MediaPlaylist): Promise<MediaPlaylist> {
  const { name, addresses, timeouts, signal } = opening;
  let playlist = known ?? await addresses.load(entry);
  while (!playlist.segments.length) {
    if (playlist.hasEnded) throw new YagiError("nothing-to-play", `${name} lists no segments: check the URL`);
    await sleep(timeouts.playlistSecondMs / 2, signal);
    playlist = await addresses.load(entry);
  }
  return playlist;
}

function firstSegment(playlist: MediaPlaylist, preferences: StreamPreferences): Segment {
  if (!playlist.hasEnded) return liveStart(playlist);
  const { startSeconds = 0, afterSeconds = -Infinity } = preferences;
  const segment = startSeconds > 0 ? segmentAt(playlist, startSeconds) : playlist.segments[0];
  if (segment.startSeconds > afterSeconds) return segment;
  return playlist.segments.find((each) => each.startSeconds > afterSeconds) ?? segment;
}

async function loadVariant(opening: Opening, variants: VariantSwitch): Promise<MediaPlaylist> {
  for (let tries = 1;; tries++) {
    try {
      return await withSegments(opening, variants.current);
    } catch (error) {
      if (opening.signal.aborted || tries === MAX_FIRST_VARIANTS || !variants.fail()) throw error;
    }
  }
}

/** The variant comes first. A rendition that cannot be loaded is left out, with a notice. @throws {YagiError} */
export async function openRenditions(opening: Opening): Promise<Start[]> {
  const { name, addresses: { first }, preferences, signal } = opening;
  const mainOf = (playlist: MediaPlaylist, variants?: VariantSwitch): Start => {
    const segment = firstSegment(playlist, preferences);
    return {
      kind: "main",
      entry: variants?.current ?? null,
      playlist,
      segment,
      positionSeconds: 0,
      variants,
    };
  };
  if (first.kind === "media") return [mainOf(await withSegments(opening, null, first))];

  const screenSize = preferences.screenSize ?? ((): null => null);
  const ladder = ladderOf(first, screenSize(), name);
  const variants = new VariantSwitch(ladder, screenSize, opening.bufferSeconds);
  // The sound stays the same through changes of variant, so it is the best variant's.
  const best = withinScreen(ladder, screenSize()).reduce((a, b) => b.bitsPerSecond > a.bitsPerSecond ? b : a);
  const renditions = (["audio", "subtitles"] as const)
    .flatMap((kind) => renditionsOf(first, best, kind, preferences.languages));
  const faults: string[] = [];
  const loadRendition = async (
    entry: Rendition,
  ): Promise<{ entry: Rendition; playlist: MediaPlaylist }[]> => {
    try {
      const playlist =
        await (entry.kind === "audio" ? withSegments(opening, entry) : opening.addresses.load(entry));
      return [{ entry, playlist }];
    } catch (error) {
      const what = `${entry.kind === "audio" ? "sound" : "subtitle"} track`;
      faults.push(
        `${toYagiError(error).message}. A ${what}${entry.language ? ` (${entry.language})` : ""} is left out`,
      );
      return [];
    }
  };
  const [playlist, ...loaded] = await Promise.all([
    loadVariant(opening, variants),
    ...renditions.filter(({ uri }) => uri).map(loadRendition),
  ]);
  signal.throwIfAborted();
  faults.forEach((fault) => opening.onNotice(fault));
  const main = mainOf(playlist, variants);
  main.language = renditions.find(({ kind, uri }) => kind === "audio" && !uri)?.language;
  const others = loaded.flat().filter((each) => each.playlist.segments.length).map((each): Start => {
    const { entry, entry: { kind, language } } = each;
    const segment = alignedSegment(each.playlist, playlist, main.segment);
    const positionSeconds = playlist.hasEnded ? segment.startSeconds - main.segment.startSeconds : 0;
    return { kind, language, entry, playlist: each.playlist, segment, positionSeconds };
  });
  return [main, ...others];
}
