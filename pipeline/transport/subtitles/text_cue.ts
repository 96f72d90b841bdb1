// The payload of a PES packet of text subtitles: see docs/formats.md.
import { joinBytes, utf8Within, viewOf } from "../bytes.ts";

/** The duration in ticks, as 32 bits. */
const HEADER_BYTES = 4;
export const MAX_CUE_BYTES = 2048;

export interface TextCue {
  /** Plain text, with a line feed between its lines. */
  text: string;
  /** 0 means until the next cue. */
  durationTicks: number;
}

/** Without control characters, runs of spaces and empty lines. */
export function tidyLines(text: string): string {
  return text.split(/[\r\n]/).map((line) => line.replace(/[\p{Cc} ]+/gu, " ").trim()).filter(Boolean).join(
    "\n",
  );
}

export function encodeTextCue({ text, durationTicks }: TextCue): Uint8Array {
  const bytes: Uint8Array = joinBytes([new Uint8Array(HEADER_BYTES), utf8Within(text, MAX_CUE_BYTES)]);
  viewOf(bytes).setUint32(0, Math.max(0, Math.min(Math.round(durationTicks), 0xffff_ffff)));
  return bytes;
}

/** Null if it has no text. */
export function decodeTextCue(bytes: Uint8Array): TextCue | null {
  const text: string = tidyLines(
    new TextDecoder().decode(bytes.subarray(HEADER_BYTES, HEADER_BYTES + MAX_CUE_BYTES)),
  );
  return text ? { text, durationTicks: viewOf(bytes).getUint32(0) } : null;
}
