// HLS playlists (RFC 8216, section 4). Addresses stay as they are written, to be resolved against `url` when fetched.
import { YagiError } from "../../base/errors.ts";
import type { Size } from "../../base/geometry.ts";
import { MAX_LISTED, MAX_SEGMENTS } from "./limits.ts";
import { type Attributes, pastLimit, type Tag, tagsOf, textOf } from "./playlist_tags.ts";

export interface ByteRange {
  offset: number;
  length: number;
}

/** A segment or an initialisation section. */
export interface Resource {
  uri: string;
  range?: ByteRange;
  /** For AES-128. Without `iv`, the sequence number is used. */
  key?: { uri: string; iv?: Uint8Array };
}

export interface Segment extends Resource {
  sequence: number;
  discontinuitySequence: number;
  followsDiscontinuity: boolean;
  /** From the playlist's first segment. */
  startSeconds: number;
  durationSeconds: number;
  /** By EXT-X-PROGRAM-DATE-TIME, or NaN. */
  dateMs: number;
  isGap: boolean;
  init?: Resource;
}

export interface MediaPlaylist {
  kind: "media";
  url: URL;
  segments: Segment[];
  durationSeconds: number;
  /** The longest recent segment's duration. EXT-X-TARGETDURATION is often missing or far too large. */
  targetSeconds: number;
  hasEnded: boolean;
}

export interface Variant {
  uri: string;
  bitsPerSecond: number;
  size?: Size;
  /** As RFC 6381 names them. Empty if they are not stated. */
  codecs: string[];
  audioGroup?: string;
  subtitleGroup?: string;
}

export interface Rendition {
  kind: "audio" | "subtitles";
  group: string;
  name: string;
  /** Without it, the sound is in the variant's own segments. */
  uri?: string;
  language?: string;
  isDefault: boolean;
  /** Audio description, or subtitles for foreign speech only. */
  isSpecial: boolean;
}

export interface MultivariantPlaylist {
  kind: "multivariant";
  url: URL;
  variants: Variant[];
  renditions: Rendition[];
  variables: Map<string, string>;
}

export type Playlist = MediaPlaylist | MultivariantPlaylist;

const DEFAULT_SEGMENT_SECONDS = 6;
const MAX_SEGMENT_SECONDS = 86_400;
const TARGET_SECONDS = { min: 0.5, max: 30 };
const DRM_NAMES: [RegExp, string][] = [
  [/edef8ba9-79d6|widevine/i, "Widevine"],
  [/streamingkeydelivery|^skd:/i, "FairPlay"],
  [/playready|9a04f079-9840/i, "PlayReady"],
];

/** A whole number that can be counted on from, or else undefined. */
function countOf(value: number | undefined): number | undefined {
  return value !== undefined && value >= 0 && value < 2 ** 52 ? value : undefined;
}

/** What protects the segments, if Yagi cannot decrypt them. */
function protectionOf(key: Attributes): string | undefined {
  const format = textOf(key, "KEYFORMAT") ?? "identity";
  const uri = textOf(key, "URI") ?? "";
  if (format !== "identity" || /^skd:/i.test(uri)) {
    const known = DRM_NAMES.find(([pattern]) => pattern.test(format === "identity" ? uri : format));
    return known ? `${known[1]} DRM` : "an unknown DRM";
  }
  const method = textOf(key, "METHOD")?.toUpperCase() ?? "AES-128";
  if (method === "AES-128" || method === "NONE") return undefined;
  return method.startsWith("SAMPLE-AES") ? "SAMPLE-AES" : "an unknown cipher";
}

/** Of the keys that are offered for the same segments, the one that Yagi can use. @throws {YagiError} */
function usableKey(offered: Attributes[], name: string): Resource["key"] {
  const key = offered.findLast((each) => !protectionOf(each));
  if (!key) {
    const protections = [...new Set(offered.map(protectionOf))].join(" and ");
    const remedy = "use the provider's own player";
    throw new YagiError(
      "scrambled",
      `${name} is protected by ${protections}, which Yagi cannot play: ${remedy}`,
    );
  }
  const uri = textOf(key, "URI");
  if (!uri || textOf(key, "METHOD")?.toUpperCase() === "NONE") return undefined;
  const { IV: words } = key;
  return {
    uri,
    iv: words && Uint8Array.from({ length: 16 }, (_, at) => words[at >> 2] >>> 24 - 8 * (at & 3)),
  };
}

function variantOf(uri: string, attributes: Attributes): Variant {
  const [width, height] = [attributes.RESOLUTION?.width, attributes.RESOLUTION?.height].map(countOf);
  return {
    uri,
    bitsPerSecond: countOf(Number(attributes.BANDWIDTH ?? attributes["AVERAGE-BANDWIDTH"])) ?? 0,
    size: width && height ? { width, height } : undefined,
    codecs: textOf(attributes, "CODECS")?.toLowerCase().match(/[^\s,]+/g) ?? [],
    audioGroup: textOf(attributes, "AUDIO"),
    subtitleGroup: textOf(attributes, "SUBTITLES"),
  };
}

function renditionOf(attributes: Attributes | undefined): Rendition | null {
  const kind = textOf(attributes, "TYPE")?.toLowerCase();
  if (kind !== "audio" && kind !== "subtitles") return null;
  const isYes = (name: string): boolean => textOf(attributes, name)?.toUpperCase() === "YES";
  return {
    kind,
    group: textOf(attributes, "GROUP-ID") ?? "",
    name: textOf(attributes, "NAME") ?? "",
    uri: textOf(attributes, "URI"),
    language: /^[a-z]{2,3}(?![a-z])/.exec(textOf(attributes, "LANGUAGE")?.toLowerCase() ?? "")?.[0],
    isDefault: isYes("DEFAULT"),
    isSpecial: isYes("FORCED") || /describes-video/.test(textOf(attributes, "CHARACTERISTICS") ?? ""),
  };
}

function readMultivariant(
  tags: Iterable<Tag>,
  name: string,
): { variants: Variant[]; renditions: Rendition[] } {
  const [variants, renditions]: [Variant[], Rendition[]] = [[], []];
  let pending: Attributes | null = null;
  for (const { tagType, attributes, uri } of tags) {
    const rendition = tagType === "media" && renditionOf(attributes);
    if (rendition) renditions.push(rendition);
    else if (tagType === "stream-inf") pending = attributes ?? {};
    else if (tagType === "uri" && pending) {
      variants.push(variantOf(uri!, pending));
      pending = null;
    }
    if (Math.max(variants.length, renditions.length) > MAX_LISTED) {
      throw pastLimit(name, `over ${MAX_LISTED} variants or renditions`);
    }
  }
  if (!variants.length) throw new YagiError("network", `${name} lists no stream: check the URL`);
  return { variants, renditions };
}

function readMedia(tags: Iterable<Tag>, name: string): Omit<MediaPlaylist, "kind" | "url"> {
  const segments: Segment[] = [];
  let [firstSequence, discontinuitySequence, startSeconds, dateMs, rangeEnd] = [0, 0, 0, NaN, 0];
  let statedSeconds = DEFAULT_SEGMENT_SECONDS;
  let hasEnded = false;
  let init: Resource | undefined;
  let key: Resource["key"];
  let offeredKeys: Attributes[] = [];
  let next: Partial<Segment> = {};
  const currentKey = (): Resource["key"] => {
    if (offeredKeys.length) key = usableKey(offeredKeys, name);
    offeredKeys = [];
    return key;
  };
  for (const tag of tags) {
    switch (tag.tagType) {
      case "targetduration":
        statedSeconds = tag.duration || statedSeconds;
        break;
      case "media-sequence":
        if (!segments.length) firstSequence = countOf(tag.number) ?? 0;
        break;
      case "discontinuity-sequence":
        if (!segments.length) discontinuitySequence = countOf(tag.number) ?? 0;
        break;
      case "playlist-type":
        hasEnded ||= tag.playlistType === "VOD";
        break;
      case "endlist":
        hasEnded = true;
        break;
      case "discontinuity":
        next.followsDiscontinuity = true;
        break;
      case "gap":
        next.isGap = true;
        break;
      case "inf":
        next.durationSeconds = tag.duration;
        break;
      case "program-date-time":
        dateMs = tag.dateTimeObject?.getTime() ?? NaN;
        break;
      case "byterange":
        next.range = { offset: countOf(tag.offset) ?? rangeEnd, length: countOf(tag.length) ?? 0 };
        rangeEnd = next.range.offset + next.range.length;
        break;
      case "key":
        offeredKeys.push(tag.attributes ?? {});
        break;
      case "map": {
        const length = countOf(tag.byterange?.length);
        const range = length ? { offset: countOf(tag.byterange?.offset) ?? 0, length } : undefined;
        init = tag.uri ? { uri: tag.uri, range, key: currentKey() } : undefined;
        break;
      }
      case "uri": {
        if (segments.length === MAX_SEGMENTS) throw pastLimit(name, `over ${MAX_SEGMENTS} segments`);
        const seconds = next.durationSeconds! >= 0 ? next.durationSeconds! : statedSeconds;
        const durationSeconds = Math.min(seconds, MAX_SEGMENT_SECONDS);
        const { range, isGap = false, followsDiscontinuity = false } = next;
        if (followsDiscontinuity) discontinuitySequence++;
        segments.push({
          uri: tag.uri!,
          range,
          key: currentKey(),
          init,
          sequence: firstSequence + segments.length,
          discontinuitySequence,
          followsDiscontinuity,
          startSeconds,
          durationSeconds,
          dateMs,
          isGap: isGap || range?.length === 0,
        });
        startSeconds += durationSeconds;
        dateMs += durationSeconds * 1000;
        next = {};
      }
    }
  }
  const longest = Math.max(0, ...segments.slice(-10).map((segment) => segment.durationSeconds));
  const targetSeconds = Math.max(TARGET_SECONDS.min, Math.min(TARGET_SECONDS.max, longest || statedSeconds));
  return { segments, durationSeconds: startSeconds, targetSeconds, hasEnded };
}

/**
 * `name` is for messages. The parts of a low-latency playlist are left out, since its whole segments hold them.
 *
 * @throws {YagiError} "scrambled" for DRM, "unsupported" past a limit, or "network" if it is no playlist.
 */
export function parsePlaylist(
  { text, url }: { text: string; url: URL },
  name: string,
  inherited?: Map<string, string>,
): Playlist {
  if (!/#EXT(INF|-X-)/.test(text)) {
    throw new YagiError("network", `${name} sends something else in place of a playlist: check the server`);
  }
  const variables = new Map(inherited);
  const tags = tagsOf(text, url, variables, name);
  return text.includes("#EXT-X-STREAM-INF") && !text.includes("#EXTINF")
    ? { kind: "multivariant", url, variables, ...readMultivariant(tags, name) }
    : { kind: "media", url, ...readMedia(tags, name) };
}
