import type { SubtitleCue } from "../../types/subtitle_cue.ts";

export const NO_CUE: SubtitleCue = { kind: "none" };

export interface DecodedCue {
  cue: SubtitleCue;
  /** Unless another replaces it sooner. */
  durationUs: number;
  /** What is left to show after that time, of cues that overlap. */
  next?: DecodedCue;
}

/** Takes one track's units in the presentation order. */
export interface CueDecoder extends Disposable {
  /** Null if what is showing stays. */
  decode(bytes: Uint8Array, timeUs: number): DecodedCue | null;
}

export function isSameCue(a: SubtitleCue, b: SubtitleCue): boolean {
  if (a === b) return true;
  const outline = (cue: SubtitleCue): string =>
    JSON.stringify(cue, (key, value) => key === "pixels" ? undefined : value);
  if (outline(a) !== outline(b)) return false;
  return a.kind !== "bitmaps" || b.kind !== "bitmaps" ||
    a.bitmaps.every(({ pixels }, index) => isSamePixels(pixels, b.bitmaps[index].pixels));
}

function isSamePixels(a: Uint32Array, b: Uint32Array): boolean {
  for (let at = 0; at < a.length; at++) if (a[at] !== b[at]) return false;
  return true;
}
