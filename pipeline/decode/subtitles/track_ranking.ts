import type { SubtitlePreference } from "../../types/player_options.ts";
import type { SubtitleTrack } from "../../types/subtitle_cue.ts";
import { languageRank } from "../../transport/languages.ts";

const KINDS: readonly SubtitleTrack["kind"][] = ["dvb", "text", "teletext", "cea608"];

/** The language counts most, then whom the track is for, then its kind, and then its place in the list. */
export function bestTrack(
  tracks: readonly SubtitleTrack[],
  preference: SubtitlePreference,
): SubtitleTrack | null {
  if (preference.wanted === "off") return null;
  const misfit = (track: SubtitleTrack): number =>
    Number(track.hardOfHearing !== (preference.wanted === "hard-of-hearing"));
  return tracks.toSorted((a, b) =>
    languageRank(a.language, preference.languages) - languageRank(b.language, preference.languages) ||
    misfit(a) - misfit(b) || KINDS.indexOf(a.kind) - KINDS.indexOf(b.kind)
  )[0] ?? null;
}
