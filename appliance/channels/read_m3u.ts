// Reads M3U playlists, with the attributes that IPTV players agree on.
import { endsPrivately } from "../../pipeline/network/url_name.ts";
import { readSatipQuery, satipReceptionOf } from "../../pipeline/tuner/satip/address_query.ts";
import { BadEntry } from "../../pipeline/tuner/text/bad_entry.ts";
import { badValue, HIGHEST_ID, optionalNumber } from "../../pipeline/tuner/text/tuning_values.ts";
import type { Channel } from "./channel.ts";
import { attempt, checkLength, type Entry, type Line, type Unnumbered } from "./entries.ts";
import { readAttributes } from "./m3u_attributes.ts";
import { headerName, splitHeaders } from "./url_headers.ts";
import { shiftHoursOf } from "./values.ts";

/** Followed by a SAT>IP query, this is a channel of the box's own tuners. */
export const OWN_TUNER = "dvb://";
/** As an attribute, or after #EXTVLCOPT. */
const HEADER_OPTION = /^(?:http-(user-agent|referr?er|origin|cookie)|(user-agent|referr?er))$/;
const GUIDE_ADDRESSES = /^(url-tvg|x-tvg-url)$/;
const NUMBER_KEYS = ["tvg-chno", "channel-number", "ch-number"];

/** What the lines before an address say. */
class Heading {
  info?: Line;
  title = "";
  readonly attributes = new Map<string, string>();
  readonly directives: string[] = [];

  /** Removes an attribute, so that those remain which have no field of their own. */
  take(key: string): string | undefined {
    const value = this.attributes.get(key);
    this.attributes.delete(key);
    return value || undefined;
  }
}

function receptionOf(address: string): Pick<Channel, "url" | "tuning" | "pids"> {
  if (!/^[a-z][\w+.-]*:\/\/./i.test(address)) throw badValue("the address", address, "a URL");
  if (address.toLowerCase().startsWith(OWN_TUNER)) return readSatipQuery(address);
  return { url: address, .../[?&]msys=/i.test(address) && satipReceptionOf(address) };
}

/** Its last part, or its host where that may be a password. */
function nameFromAddress(address: string): string {
  const url = URL.parse(address);
  if (!url) return /:\d+$/.exec(address)?.[0] ?? "…";
  return endsPrivately(url) ? url.host : address.split("?")[0].split(/[/@]/).findLast(Boolean)!;
}

function channelOf(address: Line, heading: Heading): Unnumbered {
  checkLength(address);
  if (heading.info) checkLength(heading.info);
  const options: Record<string, string> = {};
  for (const key of heading.attributes.keys()) {
    const name = HEADER_OPTION.exec(key)?.slice(1).join("");
    const value = name && heading.take(key);
    if (value) options[headerName(name)] = value;
  }
  const { url = "", headers } = splitHeaders(address.text, options);
  const tvgName = heading.take("tvg-name");
  return {
    name: heading.title || tvgName || nameFromAddress(url),
    ...receptionOf(url),
    serviceId: optionalNumber("the program", heading.take("program"), HIGHEST_ID),
    group: heading.take("group-title"),
    radio: /^(true|1|yes)$/i.test(heading.take("radio") ?? "") || undefined,
    tvgId: heading.take("tvg-id"),
    tvgName,
    logo: heading.take("tvg-logo"),
    headers,
    directives: heading.directives.length ? heading.directives : undefined,
  };
}

/** A warning that costs no channel. */
function remark(line: number, problem: string): Entry {
  return { line, stray: true, problem };
}

/** The entry, after a remark on each value that it does without. */
function* entriesOf(address: Line, heading: Heading): Generator<Entry> {
  const { line } = heading.info ?? address;
  const typed = NUMBER_KEYS.map((key) => heading.take(key)).find(Boolean) ?? "";
  const number = /^\d{1,9}$/.test(typed) ? Number(typed) : undefined;
  const virtualChannel = /^\d+[.-]\d+$/.test(typed) ? typed.replace("-", ".") : undefined;
  if (typed && number === undefined && !virtualChannel) {
    yield remark(line, badValue("tvg-chno", typed, "a channel number").cause);
  }
  let tvgShiftHours: number | undefined;
  try {
    tvgShiftHours = shiftHoursOf(heading.take("tvg-shift") ?? "0");
  } catch (error) {
    if (!(error instanceof BadEntry)) throw error;
    yield remark(line, error.cause);
  }
  yield attempt({ line: address.line, number }, (): Unnumbered => {
    const channel = channelOf(address, heading);
    const rest = [...heading.attributes].filter(([, value]) => value);
    const attributes = rest.length ? Object.fromEntries(rest) : undefined;
    return { ...channel, virtualChannel, tvgShiftHours, attributes };
  });
}

/** Adds an #EXTM3U line to `header`, and returns what only the entries after it share, as lists are often joined. */
function readHeader(text: string, header: Map<string, string>): Map<string, string> {
  const defaults = new Map<string, string>();
  for (const [key, value] of readAttributes(text).attributes) {
    const known = header.get(key);
    if (!value || known === value) continue;
    if (GUIDE_ADDRESSES.test(key)) header.set(key, known ? `${known},${value}` : value);
    else if (known || key === "tvg-shift" || HEADER_OPTION.test(key)) defaults.set(key, value);
    else header.set(key, value);
  }
  return defaults;
}

export function* readM3u(lines: Iterable<Line>): Generator<Entry> {
  const header = new Map<string, string>();
  let defaults = new Map<string, string>();
  let heading = new Heading();
  /** As in Kodi, #EXTGRP holds until an empty one, or an entry with a group of its own. */
  let group = "";
  const unfinished = ({ line }: Line): Entry => ({ line, problem: "no address follows this #EXTINF" });
  for (const each of lines) {
    const { line, text } = each;
    const [, directive = "", rest] =
      /^#\s*(EXTM3U|EXTINF|(?:EXT[\w-]+|KODIPROP|PLAYLIST)(?=\s*:))\s*:?\s*(.*)/is
        .exec(text) ?? [];
    switch (directive.toUpperCase()) {
      case "EXTM3U":
        defaults = readHeader(rest, header);
        group = "";
        break;
      case "EXTINF": {
        if (heading.info) {
          yield unfinished(heading.info);
          heading = new Heading();
        }
        const { attributes, title, unread } = readAttributes(rest.replace(/^[+\u2212–-]?\s?[\d.]+/, ""));
        heading.info = each;
        heading.title = title;
        for (const [key, value] of attributes) heading.attributes.set(key, value);
        if (unread.length) {
          yield remark(
            line,
            badValue("a part of #EXTINF", unread.join(" "), 'an attribute such as key="value"').cause,
          );
        }
        break;
      }
      case "EXTGRP":
        group = rest;
        break;
      case "EXTVLCOPT": {
        const [, name = "", value] = /^-*([\w-]+)\s*=\s*"?(.*?)"?$/s.exec(rest) ?? [];
        const key = name.toLowerCase();
        if (key === "program" || HEADER_OPTION.test(key)) heading.attributes.set(key, value);
        else heading.directives.push(text);
        break;
      }
      case "EXT-X-TARGETDURATION":
      case "EXT-X-STREAM-INF":
        yield remark(line, "this is the playlist of one HLS stream, not a list of channels");
        return;
      default:
        if (directive) heading.directives.push(text);
        if (/^(#|;|\/\/)/.test(text)) break;
        if (!text.includes("/")) {
          yield remark(line, "expected #EXTINF or a URL");
          break;
        }
        if (heading.attributes.get("group-title")) group = "";
        else heading.attributes.set("group-title", group);
        for (const [key, value] of defaults) {
          if (!heading.attributes.get(key)) heading.attributes.set(key, value);
        }
        yield* entriesOf(each, heading);
        heading = new Heading();
    }
  }
  if (heading.info) yield unfinished(heading.info);
  if (header.size) yield { line: 1, stray: true, header: Object.fromEntries(header) };
}
