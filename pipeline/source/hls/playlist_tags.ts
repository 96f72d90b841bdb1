// The lines of an HLS playlist, as m3u8-parser reads them once the usual mistakes are mended. Its `Parser` is not used:
// it drops KEYFORMAT and EXT-X-GAP, and makes a server's group names into keys of plain objects.
import { ParseStream } from "m3u8-parser";
import { YagiError } from "../../base/errors.ts";
import { MAX_LINE_CHARS, MAX_LISTED } from "./limits.ts";

export interface Attributes {
  [name: string]: unknown;
  IV?: Uint32Array;
  RESOLUTION?: { width?: number; height?: number };
}

/** Which fields it has depends on `tagType`, which is the library's name for the tag, or "uri" for an address. */
export interface Tag {
  tagType?: string;
  uri?: string;
  duration?: number;
  number?: number;
  length?: number;
  offset?: number;
  byterange?: { length?: number; offset?: number };
  playlistType?: string;
  dateTimeObject?: Date;
  attributes?: Attributes;
}

const PLAIN_TAG =
  /^#EXT(INF|-X-(TARGETDURATION|MEDIA-SEQUENCE|DISCONTINUITY(-SEQUENCE)?|PLAYLIST-TYPE|BYTERANGE|ENDLIST|PROGRAM-DATE-TIME))$/;
const ATTRIBUTE_TAG = /^#EXT-X-(MAP|KEY|STREAM-INF|MEDIA|DEFINE)$/;
const ATTRIBUTE = /(?<![\w-])([\w-]+)=("[^"]*"|[^,"]*)/g;

/** The library throws at a stray comma or a short IV, and takes quadratic time over text that is no attribute. */
function mendAttributes(list: string): string {
  return Array.from(list.matchAll(ATTRIBUTE), ([, name, value]) => {
    if (name.toUpperCase() !== "IV") return `${name.toUpperCase()}=${value}`;
    return `IV=0x${(/^"?(?:0x)?([\da-f]{1,32})/i.exec(value)?.[1] ?? "").padStart(32, "0")}`;
  }).join(",");
}

export function textOf(attributes: Attributes | undefined, name: string): string | undefined {
  const value = attributes?.[name];
  return typeof value === "string" && value ? value : undefined;
}

export function pastLimit(name: string, what: string): YagiError {
  return new YagiError("unsupported", `${name} has ${what}, which is past Yagi's limit: check the URL`);
}

/**
 * The tags that playing needs. `variables` has those of the parent playlist, and gains this one's (EXT-X-DEFINE).
 *
 * @throws {YagiError} past a limit.
 */
export function* tagsOf(
  text: string,
  url: URL,
  variables: Map<string, string>,
  name: string,
): Generator<Tag> {
  const stream = new ParseStream();
  let tag: Tag = {};
  stream.on("data", (parsed: Tag) => tag = parsed);
  let addedChars = 0;
  const substitute = (whole: string, variable: string): string => {
    const value = variables.get(variable) ?? whole;
    if ((addedChars += value.length) > 2 ** 25) throw pastLimit(name, "variables that grow too long");
    return value;
  };
  for (const [written] of text.matchAll(/[^\r\n\u2028\u2029]+/g)) {
    const line = (variables.size ? written.replace(/\{\$([\w-]+)\}/g, substitute) : written).trim();
    const [tagName] = line.split(":", 1);
    const hasAttributes = ATTRIBUTE_TAG.test(tagName);
    if (line === "#EXT-X-GAP") yield { tagType: "gap" };
    if (!line || (line[0] === "#" && !hasAttributes && !PLAIN_TAG.test(tagName))) continue;
    if (line.length > MAX_LINE_CHARS) throw pastLimit(name, `a line of over ${MAX_LINE_CHARS} characters`);
    if (line[0] !== "#") {
      yield { tagType: "uri", uri: line };
      continue;
    }
    const value = line.slice(tagName.length + 1).trim();
    stream.push(`${tagName}:${hasAttributes ? mendAttributes(value) : value}`);
    if (tag.tagType !== "define") {
      yield tag;
      continue;
    }
    const [variable, parameter] = [textOf(tag.attributes, "NAME"), textOf(tag.attributes, "QUERYPARAM")];
    if (variable) variables.set(variable, textOf(tag.attributes, "VALUE") ?? "");
    else if (parameter) variables.set(parameter, url.searchParams.get(parameter) ?? "");
    if (variables.size > MAX_LISTED) throw pastLimit(name, `over ${MAX_LISTED} variables`);
  }
}
