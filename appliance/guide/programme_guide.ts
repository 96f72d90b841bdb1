// What the screen, the timers and the recorder ask of the guide.
import type { Steps } from "../base/steps.ts";
import type { Channel } from "../channels/channel.ts";
import type { Channels } from "../channels/lineup.ts";

export interface GuideEvent {
  /** The broadcaster's, which stays when the event moves. Null for one that was imported. */
  eventId: number | null;
  /** Since 1970. */
  startMs: number;
  seconds: number;
  title: string;
  /** A subtitle or a short text. May be empty, as may `description`. */
  summary: string;
  description: string;
  /** In years. Absent if it is unrated, or for everybody. */
  minimumAge?: number;
}

export interface FoundEvent {
  channel: Channel;
  event: GuideEvent;
}

/** No query takes longer for there being other channels or days, except `search`, which therefore comes in steps. */
export interface ProgrammeGuide {
  /** The broadcasters' time once one has been received and the box's own clock is plainly wrong; else the box's. */
  nowMs(): number;
  /** A zone that is right at that time only, such as "+01:00". It is the broadcast's where the box has been left on UTC. */
  timeZoneAt(atMs: number): string;
  /** Those that overlap the span, in order. */
  eventsBetween(channel: Channel, fromMs: number, toMs: number): GuideEvent[];
  nowAndNext(channel: Channel, atMs: number): { now: GuideEvent | null; next: GuideEvent | null };
  eventById(channel: Channel, eventId: number): GuideEvent | null;
  /**
   * Events on `channels` that have not ended at `fromMs` and have `text` in their title, or with `isWhole` as their
   * title, whatever the case and accents. Soonest first.
   */
  search(
    text: string,
    channels: Channels,
    fromMs: number,
    limit: number,
    isWhole?: boolean,
  ): Steps<FoundEvent[]>;
  /** Calls `listener` when events have changed, at most about once a second. */
  watch(listener: () => void): Disposable;
}
