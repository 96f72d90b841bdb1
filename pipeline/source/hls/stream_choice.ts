// Which of a playlist's variants and renditions are worth playing here. Pure.
import { YagiError } from "../../base/errors.ts";
import type { Size } from "../../base/geometry.ts";
import { languageRank } from "../../transport/languages.ts";
import { MAX_RENDITIONS } from "./limits.ts";
import type { MultivariantPlaylist, Rendition, Variant } from "./playlist.ts";

/** The one that more boxes decode comes first. */
const VIDEO_FAMILIES = [/^avc[13]/, /^(hvc1|hev1)/, /^mp4v/];
/** AV1, VP8 and VP9, VVC, and Dolby Vision without a base layer that others can show. */
const UNPLAYABLE_VIDEO = /^(av01|vp0?[89]|vvc1|vvi1|dvh[1e]|dva[1v])/;
/** AC-4, MPEG-H, xHE-AAC and the lossless ones. */
const UNPLAYABLE_AUDIO = /^(ac-4|mh[am][12]|mp4a\.40\.42|flac|alac)/;

function has({ codecs }: Variant, pattern: RegExp): boolean {
  return codecs.some((codec) => pattern.test(codec));
}

function hasVideo(variant: Variant): boolean {
  return Boolean(variant.size) || !variant.codecs.length ||
    [...VIDEO_FAMILIES, UNPLAYABLE_VIDEO].some((family) => has(variant, family));
}

/** Those that pass, unless none does. */
function preferring(variants: Variant[], passes: (variant: Variant) => boolean): Variant[] {
  return variants.some(passes) ? variants.filter(passes) : variants;
}

/** Leaves out those that are larger than the smallest that fills the screen. */
export function withinScreen(variants: Variant[], screen: Size | null): Variant[] {
  if (!screen) return variants;
  const filling = variants.flatMap(({ size }) =>
    size && (size.width >= screen.width || size.height >= screen.height) ? [size.height] : []
  );
  const maxHeight = Math.min(...filling);
  return variants.filter(({ size }) => !size || size.height <= maxHeight);
}

/**
 * The variants between which Yagi can change without changing the video codec or where the sound is, slowest first.
 *
 * @throws {YagiError} if Yagi can decode none.
 */
export function ladderOf(playlist: MultivariantPlaylist, screen: Size | null, name: string): Variant[] {
  const pictured = preferring(playlist.variants, hasVideo);
  const decodable = pictured.filter((variant) => !has(variant, UNPLAYABLE_VIDEO));
  if (!decodable.length) {
    const codec = UNPLAYABLE_VIDEO.exec(pictured[0].codecs.find((each) => UNPLAYABLE_VIDEO.test(each))!)![0];
    throw new YagiError("unsupported", `${name} has its video only as ${codec}: ask for H.264 or HEVC`);
  }
  const playable = preferring(decodable, (variant) => !has(variant, UNPLAYABLE_AUDIO))
    .toSorted((a, b) => a.bitsPerSecond - b.bitsPerSecond);
  const familyOf = (variant: Variant): number =>
    Math.max(0, VIDEO_FAMILIES.findIndex((family) => has(variant, family)));
  const [best] = withinScreen(playable, screen).toSorted((a, b) =>
    (b.size?.height ?? 0) - (a.size?.height ?? 0) || familyOf(a) - familyOf(b) ||
    b.bitsPerSecond - a.bitsPerSecond
  );
  const hasOwnSound = ({ audioGroup }: Variant): boolean => {
    const group = playlist.renditions.filter(({ kind, group }) => kind === "audio" && group === audioGroup);
    return !group.length || group.some(({ uri }) => !uri);
  };
  const isOwn = hasOwnSound(best);
  return playable.filter((variant) => familyOf(variant) === familyOf(best) && hasOwnSound(variant) === isOwn);
}

/** A variant's renditions of one kind, the default first. Past the limit, those in `languages` are the ones kept. */
export function renditionsOf(
  { renditions }: MultivariantPlaylist,
  variant: Variant,
  kind: Rendition["kind"],
  languages: readonly string[] = [],
): Rendition[] {
  const group = kind === "audio" ? variant.audioGroup : variant.subtitleGroup;
  const listed = renditions.filter((each) => each.kind === kind && each.group === group)
    // Radio may list its one stream as both.
    .map((each) => each.uri === variant.uri ? { ...each, uri: undefined } : each)
    .filter(({ uri }, index, all) => all.findIndex((other) => other.uri === uri) === index)
    .toSorted((a, b) =>
      Number(a.isSpecial) - Number(b.isSpecial) || Number(b.isDefault) - Number(a.isDefault)
    );
  const rankOf = ({ language }: Rendition): number => languageRank(language ?? null, languages);
  const kept = listed.toSorted((a, b) => rankOf(a) - rankOf(b)).slice(0, MAX_RENDITIONS);
  return listed.filter((each) => kept.includes(each));
}
