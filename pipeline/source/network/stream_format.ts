// Names what a server sends, by its first bytes, since servers' content types are often wrong.
import { ChannelListError, YagiError } from "../../base/errors.ts";

const SIGNATURES: [RegExp, string][] = [
  [/^(\xef\xbb\xbf)?\s*(<\?xml[^]*)?<MPD\b/, "MPEG-DASH"],
  [/^FLV/, "Flash video"],
];
const CONTENT_TYPES: [RegExp, string][] = [
  [/\/ogg\b/i, "Ogg audio"],
  [/dash\+xml/i, "MPEG-DASH"],
];

export function notPlayedYet(name: string, what: string): YagiError {
  return new YagiError("unsupported", `${name} is ${what}, which is not played yet: use a transport stream`);
}

export function isPlaylist(head: Uint8Array, contentType: string): boolean {
  const text = new TextDecoder().decode(head.subarray(0, 64));
  return /mpegurl|scpls|xspf/i.test(contentType) ||
    /^\s*(#EXTM3U|#EXTINF|#EXT-X-|\[playlist\]|https?:\/\/)/i.test(text);
}

export function isHls(playlist: string): boolean {
  return /^[ \t]*#EXT-X-(TARGETDURATION|STREAM-INF|MEDIA)/m.test(playlist);
}

function entriesOf(playlist: string): string[] {
  if (/^\s*<(\?xml|playlist)/.test(playlist)) {
    // Not parsed as XML, since Tvheadend leaves its ampersands bare.
    const locations = playlist.match(/(?<=<location>)[^<]+/g) ?? [];
    return locations.map((location) => location.replaceAll("&amp;", "&"));
  }
  const entry = /^\s*\[playlist\]/i.test(playlist) ? /(?<=^File\d{1,9}=).+/gim : /^[ \t]*[^#\s].*/gm;
  return playlist.match(entry) ?? [];
}

/** The only address in an M3U, PLS or XSPF playlist. @throws {YagiError} for more or fewer than one. */
export function onlyEntryOf(playlist: string, name: string): string {
  const entries = entriesOf(playlist);
  // What follows a bar are Kodi's options.
  if (entries.length === 1) return entries[0].split("|")[0].trim();
  const message = `${name} is a playlist of ${entries.length} entries: name it with --channels`;
  throw entries.length ? new ChannelListError(message) : new YagiError("network", message);
}

/** For bytes in which no transport packets were found. Null if they are of no known kind. */
export function refusalOf(head: Uint8Array, contentType: string, name: string): YagiError | null {
  const start = String.fromCharCode(...head.subarray(0, 1024));
  const known = SIGNATURES.find(([pattern]) => pattern.test(start)) ??
    CONTENT_TYPES.find(([pattern]) => pattern.test(contentType));
  if (known) return notPlayedYet(name, known[1]);
  if (!/html|json|xml/i.test(contentType) && !/^\s*<(!doctype|html|\?xml)/i.test(start)) return null;
  return new YagiError("network", `${name} is a web page: give the URL of the stream itself`);
}
