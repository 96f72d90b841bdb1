// What goes from ingest to the main thread.
import type { SubtitleTrack } from "./subtitle_cue.ts";

/** The four caption channels share their units, as only the presentation order tells them apart. */
export const ALL_CAPTIONS = "cc";
/** Of units that have been sent and are not yet due. */
export const MAX_WAITING_BYTES = 4 * 2 ** 20;
const UNIT_OVERHEAD_BYTES = 256;

/** One packet for a decoder. */
export interface SubtitleUnit {
  trackId: string;
  timeUs: number;
  bytes: Uint8Array;
}

export type SubtitleReport =
  & { type: "subtitles"; generation: number }
  & ({ declared: SubtitleTrack[] } | { seen: SubtitleTrack } | { unit: SubtitleUnit });

export function weightBytes({ bytes }: SubtitleUnit): number {
  return bytes.length + UNIT_OVERHEAD_BYTES;
}
