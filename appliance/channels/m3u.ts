// Reads and writes M3U playlists, with the attributes that IPTV players agree on.
import type { Channel } from "./channel.ts";
import { attempt, BadEntry, checkLength, type Entry, type Line, type Unnumbered } from "./entries.ts";
import { readSatipQuery, satipQuery } from "./satip_query.ts";
import { badValue, HIGHEST_ID, oneLine, optionalNumber, withoutDelimiters } from "./values.ts";

/** Followed by a SAT>IP query, this is a channel of the box's own tuners. */
const OWN_TUNER = "dvb://";

/** What the lines before an address say. */
interface Heading {
  line?: number;
  title?: string;
  attributes: Map<string, string>;
}

function readInfo(text: string, heading: Heading): void {
  // The title follows the first comma outside quotes.
  const [, head, title] = /^((?:"[^"]*"|[^,"])*),(.*)/s.exec(text) ?? /^([^,]*),?(.*)/s.exec(text)!;
  heading.title = title.trim();
  for (const [, key, ...values] of head.matchAll(/\s([\w-]+)\s*=\s*(?:"([^"]*)"|'([^']*)'|(\S*))/g)) {
    heading.attributes.set(key.toLowerCase(), values.join("").trim());
  }
}

function receptionOf(address: string): Pick<Channel, "url" | "tuning" | "pids"> {
  if (!/^[a-z][\w+.-]*:\/\/./i.test(address)) throw badValue("the address", address, "a URL");
  if (address.toLowerCase().startsWith(OWN_TUNER)) return readSatipQuery(address);
  try {
    return { url: address, .../[?&]msys=/i.test(address) && readSatipQuery(address) };
  } catch (error) {
    // The query is not one that we can parse, but the server may accept it.
    if (error instanceof BadEntry) return { url: address };
    throw error;
  }
}

function entryOf(address: Line, { title, attributes }: Heading): Entry {
  const typed = attributes.get("tvg-chno") ?? attributes.get("channel-number") ?? "";
  const number = /^\d{1,9}$/.test(typed) ? Number(typed) : undefined;
  return attempt({ line: address.line, number }, (): Unnumbered => {
    checkLength(address);
    return {
      // Not the whole address, which may hold a password.
      name: title || attributes.get("tvg-name") ||
        address.text.split("?")[0].split(/[/@]/).findLast(Boolean)!,
      ...receptionOf(address.text),
      serviceId: optionalNumber("the program", attributes.get("program"), HIGHEST_ID),
      group: attributes.get("group-title") || undefined,
      virtualChannel: /^\d+[.-]\d+$/.test(typed) ? typed.replace("-", ".") : undefined,
      radio: /^(true|1|yes)$/i.test(attributes.get("radio") ?? "") || undefined,
    };
  });
}

export function* readM3u(lines: Iterable<Line>): Generator<Entry> {
  let heading: Heading = { attributes: new Map() };
  const unfinished = (line: number): Entry => ({ line, problem: "no address follows this #EXTINF" });
  for (const each of lines) {
    const { line, text } = each;
    const [, directive = "", rest] = /^#\s*(EXT[\w-]+)\s*:\s*(.*)/is.exec(text) ?? [];
    switch (directive.toUpperCase()) {
      case "EXTINF":
        if (heading.line) {
          yield unfinished(heading.line);
          heading = { attributes: new Map() };
        }
        heading.line = line;
        readInfo(rest, heading);
        break;
      case "EXTGRP":
        if (!heading.attributes.get("group-title")) heading.attributes.set("group-title", rest);
        break;
      case "EXTVLCOPT":
        if (/^program\s*=/i.test(rest)) heading.attributes.set("program", rest.split("=")[1]);
        break;
      case "EXT-X-TARGETDURATION":
      case "EXT-X-STREAM-INF":
        yield {
          line,
          stray: true,
          problem: "this is the playlist of one HLS stream, not a list of channels",
        };
        return;
      default:
        if (/^(#|;|\/\/)/.test(text)) break;
        if (!text.includes("/")) {
          yield { line, stray: true, problem: "expected #EXTINF or a URL" };
          break;
        }
        yield entryOf(each, heading);
        heading = { attributes: new Map() };
    }
  }
  if (heading.line) yield unfinished(heading.line);
}

export function m3uEntry(channel: Channel): string | undefined {
  const { name, number, url, tuning, group, radio, serviceId, virtualChannel } = channel;
  const address = url?.replace(/\p{Cc}/gu, encodeURIComponent) ??
    (tuning && `${OWN_TUNER}?${satipQuery(tuning, channel.pids)}`);
  if (!address) return undefined;
  const attributes = Object.entries({ "tvg-chno": virtualChannel ?? number, "group-title": group, radio })
    .filter(([, value]) => value).map(([key, value]) =>
      ` ${key}="${withoutDelimiters(String(value), /"/g)}"`
    );
  const program = serviceId ? `#EXTVLCOPT:program=${serviceId}\n` : "";
  return `#EXTINF:-1${attributes.join("")},${oneLine(name)}\n${program}${address}\n`;
}
