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

/** A track of text subtitles in a container other than a transport stream. */
export interface TextTrack {
  id: number;
  /** FFmpeg's name, for which `isTextCodec` holds. */
  codec: string;
  language: string | null;
  hardOfHearing?: boolean;
}

/** One cue as its container holds it. The bytes are valid only during the call. */
export interface TextPacket {
  bytes: Uint8Array;
  ptsTicks: number;
  /** 0 if it is not known. */
  durationTicks: number;
}

/** Takes a demuxer's text subtitles. */
export interface TextSink {
  declareText(tracks: readonly TextTrack[]): void;
  pushText(trackId: number, packet: TextPacket): void;
}
