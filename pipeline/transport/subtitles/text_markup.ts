// The plain text of a cue in each format of text subtitles.
import { uint16At } from "../bytes.ts";
import { MAX_CUE_BYTES, tidyLines } from "./text_cue.ts";

/** Styles can be much longer than the text that they style. */
const MAX_MARKUP_BYTES = 4 * MAX_CUE_BYTES;
/** Before the text of an ASS event in Matroska: read order, layer, style, name, three margins and effect. */
export const ASS_LEADING_FIELDS = 8;
const ENTITIES: ReadonlyMap<string, string> = new Map(
  Object.entries({
    amp: "&",
    lt: "<",
    gt: ">",
    quot: '"',
    apos: "'",
    nbsp: "\u00a0",
    lrm: "\u200e",
    rlm: "\u200f",
  }),
);

function characterOf(reference: string, name: string): string {
  if (!name.startsWith("#")) return ENTITIES.get(name) ?? reference;
  const code: number = Number(name.replace("#", "0"));
  return code <= 0x10_ffff ? String.fromCodePoint(code) : reference;
}

/** WebVTT's cue text, without its tags and ruby annotations. */
export function plainWebVtt(markup: string): string {
  return tidyLines(
    markup.slice(0, MAX_MARKUP_BYTES).replace(/<rt\b[^<>]*>[^<]*|<[^<>\s][^<>]*>/g, "").replace(
      /&(#?\w{1,8});/g,
      characterOf,
    ),
  );
}

/** SubRip has no escapes, so only the tags that it knows are tags. */
function plainSubRip(markup: string): string {
  return markup.replace(/<br ?\/?>/gi, "\n").replace(/<\/?(?:[bius]|font\b[^<>]*)>|\{\\[^{}]*\}/gi, "");
}

function plainAss(event: string): string {
  let isDrawing: boolean = false;
  return event.split(",").slice(ASS_LEADING_FIELDS).join(",").replace(/\{[^{}]*\}|[^{]+/g, (part) => {
    if (!part.startsWith("{")) return isDrawing ? "" : part.replaceAll("\\N", "\n").replace(/\\[nh]/g, " ");
    // After \p1 come the outlines of a shape, until \p0.
    const scale: string | undefined = /\\p(\d)/.exec(part)?.[1];
    if (scale) isDrawing = scale !== "0";
    return "";
  });
}

function decode(bytes: Uint8Array): string {
  const encoding: string = uint16At(bytes, 0) === 0xfeff ? "utf-16be" : "utf-8";
  return new TextDecoder(encoding).decode(bytes.subarray(0, MAX_MARKUP_BYTES));
}

/** By FFmpeg's names. */
const READERS: ReadonlyMap<string, (bytes: Uint8Array) => string> = new Map([
  ["text", decode],
  ["subrip", (bytes) => plainSubRip(decode(bytes))],
  ["webvtt", (bytes) => plainWebVtt(decode(bytes))],
  ["ass", (bytes) => plainAss(decode(bytes))],
  ["ssa", (bytes) => plainAss(decode(bytes))],
  // 3GPP TS 26.245: the text behind its length, and then boxes of styles.
  ["mov_text", (bytes) => decode(bytes.subarray(2, 2 + uint16At(bytes, 0)))],
]);

export function isTextCodec(codec: string): boolean {
  return READERS.has(codec);
}

/** Of one packet of a container. Empty if it shows nothing. */
export function plainTextOf(codec: string, bytes: Uint8Array): string {
  return tidyLines(READERS.get(codec)?.(bytes) ?? "");
}
