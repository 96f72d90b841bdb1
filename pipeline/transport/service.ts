import type { CharacterSet } from "./text.ts";

/** One PID of a service. */
export interface ElementaryStream {
  /** The packet identifier. */
  pid: number;
  /** What the stream carries. */
  kind: "video" | "audio" | "subtitle" | "teletext" | "data";
  /** FFmpeg's name, or "unknown". */
  codec: string;
  /** ISO 639-2, as broadcast. */
  language: string | null;
}

/** A television or radio channel in a multiplex. */
export interface Service {
  /** The PAT's program_number; 0 for streams that were recognised by their content alone. */
  id: number;
  /** As broadcast, or null if no table names it. */
  name: string | null;
  /** What an internet radio station says is on now, such as a song. */
  title?: string;
  /** Its pictures, or all of its sound, arrive in scrambled packets. */
  scrambled: boolean;
  /** Its video, audio, subtitle and data streams. */
  streams: ElementaryStream[];
  /** Such as "MP4" or "JPEG", if it is a file that is not a transport stream. Its streams' PIDs are then track numbers. */
  container?: string;
  /** It is an image, which stays on the screen until playback is stopped. */
  isStill?: boolean;
}

/** The id of the service that stands in for missing tables. No PAT can use it: there it means the NIT. */
export const CONTENT_SERVICE_ID = 0;

/** Which service to play. Empty means the first that delivers clear pictures or sound. */
export interface ServiceSelection {
  /** An id, or a name, whatever its case and accents. */
  service?: number | string;
  /** A hint from a channel list, used when there are no tables. */
  videoPid?: number;
  /** A hint from a channel list, used when there are no tables. */
  audioPid?: number;
  /** Without `service`, the one whose PMT or streams these are, as a SAT>IP address lists them. */
  pids?: readonly number[];
  /** Of the sound, best first, as ISO 639 codes of two or three letters. */
  languages?: readonly string[];
  /** Overrides the set that the broadcaster names for its text, unless that is plainly Unicode. */
  characterSet?: CharacterSet;
}
