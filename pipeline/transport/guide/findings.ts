// What the tables of a guide say, in the same terms for DVB and ATSC.
import { languageRank } from "../languages.ts";
import type { CharacterSet } from "../text.ts";

export interface TextOptions {
  /** Best first. */
  languages?: readonly string[];
  characterSet?: CharacterSet;
}

export interface BroadcastEvent {
  eventId: number;
  /** Since 1970. */
  startMs: number;
  seconds: number;
  title: string;
  summary: string;
  description: string;
  /** In years. Absent if it is unrated, or for everybody. */
  minimumAge?: number;
}

export interface ServiceAddress {
  serviceId: number;
  /** The service is in the multiplex that carries the table ("actual", not "other"). */
  own: boolean;
  /** ATSC has neither. */
  networkId?: number;
  transportStreamId?: number;
}

/** A "schedule" has every event from its first to its last. "loose" events say nothing of their neighbours. */
export type ListingKind = "present" | "following" | "schedule" | "loose";

/** Local time less UTC, and what that becomes at the next change of summer time. */
export interface LocalOffset {
  minutes: number;
  changeMs: number;
  nextMinutes: number;
}

export type Finding =
  | { type: "events"; service: ServiceAddress; kind: ListingKind; events: BroadcastEvent[] }
  | { type: "name"; service: ServiceAddress; name: string }
  | { type: "time"; utcMs: number; offset?: LocalOffset }
  /** The multiplex has no other. */
  | { type: "sole-service"; serviceId: number };

/** Those in the best of the preferred languages, or else in the first that is there. */
export function inBestLanguage<T extends { language: string }>(
  texts: T[],
  preferences: readonly string[] = [],
): T[] {
  const [best]: T[] = texts.toSorted((a, b) =>
    languageRank(a.language, preferences) - languageRank(b.language, preferences)
  );
  return texts.filter(({ language }) => language === best.language);
}
