// The few ASS codes that libavcodec's teletext and caption decoders write.
import { ASS_LEADING_FIELDS } from "../../transport/subtitles/text_markup.ts";
import type { Argb, SubtitleCue, TextSpan } from "../../types/subtitle_cue.ts";
import { type DecodedCue, NO_CUE } from "./cue_decoder.ts";

export const WHITE = 0xffff_ffff;
/** Teletext and captions carry no end time, and the command that erases them may be lost. */
const MAX_TEXT_US = 30_000_000;
/** Half of the height that libavcodec's positions count in. */
const MIDDLE_Y = 144;
const TELETEXT_MIDDLE_ROW = 12;
/** A code, an escape, or one character. A brace that opens no known code is text. */
const TOKENS = /\{\\(an|pos|[1-4]?c|i|u)([-\d(),&HA-F]+)\}|\\([Nh\\{}])|[^]/gu;
/** Teletext's mosaics come as private characters. */
const UNPRINTABLE = /[\p{Cc}\p{Co}]/u;

function colourOf(code: string): Argb {
  const bgr = parseInt(code.slice(2), 16);
  return (0xff00_0000 | (bgr & 0xff) << 16 | bgr & 0xff00 | bgr >> 16 & 0xff) >>> 0;
}

/** Spaces only lay text out on a grid, so each run becomes one, and none is left at either end. */
class Line {
  readonly spans: TextSpan[] = [];
  #owesSpace = false;

  add(character: string, colour: Argb, italic: boolean): void {
    const last = this.spans.at(-1);
    if (character === " " || UNPRINTABLE.test(character)) return void (this.#owesSpace = true);
    if (last && this.#owesSpace) last.text += " ";
    this.#owesSpace = false;
    if (last?.colour === colour && last.italic === italic) last.text += character;
    else this.spans.push({ text: character, colour, italic });
  }
}

/** `event` is the `ass` of an AVSubtitleRect. */
export function cueOfAss(event: string): SubtitleCue {
  const rows = [new Line()];
  let [colour, italic] = [WHITE, false];
  let isHigh: boolean | undefined;
  const text = event.split(",").slice(ASS_LEADING_FIELDS).join(",");
  for (const [token, code, value, escaped] of text.matchAll(TOKENS)) {
    if (code === "c" || code === "1c") colour = colourOf(value);
    else if (code === "i") italic = value !== "0";
    else if (code === "an") isHigh = Number(value) >= 7;
    else if (code === "pos") isHigh = parseInt(value.split(",")[1]) < MIDDLE_Y;
    else if (escaped === "N") rows.push(new Line());
    else if (!code) rows.at(-1)!.add(escaped === "h" ? " " : escaped ?? token, colour, italic);
  }
  const lines = rows.map(({ spans }) => spans).filter((spans) => spans.length > 0);
  if (lines.length === 0) return NO_CUE;
  // A page that is not flagged as subtitles comes whole, with its empty rows.
  isHigh ??= rows.length > TELETEXT_MIDDLE_ROW &&
    rows.findLastIndex(({ spans }) => spans.length > 0) < TELETEXT_MIDDLE_ROW;
  return { kind: "text", lines, place: isHigh ? "top" : "bottom" };
}

/** Each event is a whole screen, so the last is the one that counts. */
export function decodedText(events: readonly string[]): DecodedCue {
  return { cue: cueOfAss(events.at(-1) ?? ""), durationUs: MAX_TEXT_US };
}
