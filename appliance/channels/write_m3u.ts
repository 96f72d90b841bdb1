import { satipQuery } from "../../pipeline/tuner/satip/address_query.ts";
import type { Channel } from "./channel.ts";
import { OWN_TUNER } from "./read_m3u.ts";
import { joinHeaders } from "./url_headers.ts";
import { oneLine } from "./values.ts";

/** Unlike `oneLine`, it keeps the length: a value may be a whole logo. */
function withoutControls(text: string): string {
  return text.replace(/[\p{Cc}\u2028\u2029]/gu, " ");
}

function attributeText(attributes: Record<string, unknown>): string {
  return Object.entries(attributes).filter(([key, value]) => value && /^[\w-]+$/.test(key))
    .map(([key, value]) => ` ${key}="${withoutControls(String(value)).replaceAll('"', "＂")}"`).join("");
}

export function m3uHeader(header: Record<string, string>): string {
  return `#EXTM3U${attributeText(header)}\n`;
}

export function m3uEntry(channel: Channel): string | undefined {
  const { name, url, tuning, serviceId } = channel;
  const address = url?.replace(/\p{Cc}/gu, encodeURIComponent) ??
    (tuning && `${OWN_TUNER}?${satipQuery(tuning, channel.pids)}`);
  if (!address) return undefined;
  const attributes = attributeText({
    "tvg-chno": channel.virtualChannel ?? channel.number,
    "tvg-id": channel.tvgId,
    "tvg-name": channel.tvgName,
    "tvg-shift": channel.tvgShiftHours,
    "tvg-logo": channel.logo,
    "group-title": channel.group,
    radio: channel.radio,
    ...channel.attributes,
  });
  // VLC and Kodi both read these two as options. Only Kodi reads the others.
  const { "User-Agent": agent, Referer: referrer, ...headers } = channel.headers ?? {};
  const options = Object.entries({ program: serviceId, "http-user-agent": agent, "http-referrer": referrer })
    .filter(([, value]) => value).map(([key, value]) => `#EXTVLCOPT:${key}=${value}`);
  const directives = channel.directives?.filter((line) => line.startsWith("#")) ?? [];
  return [
    `#EXTINF:-1${attributes},${oneLine(name)}`,
    ...options,
    ...directives,
    joinHeaders(address, headers),
  ]
    .map((line) => `${withoutControls(line)}\n`).join("");
}
