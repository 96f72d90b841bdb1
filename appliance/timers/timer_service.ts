// What the screen and the commands ask of the timers.
import type { RecordingInfo } from "../../pipeline/storage/library.ts";
import type { Channel } from "../channels/channel.ts";
import type { GuideEvent } from "../guide/programme_guide.ts";

export type TimerRequest =
  /** `weekdays` make it repeat at the same local time: 1 is Monday, and 7 Sunday. */
  | { kind: "time"; channel: Channel; startMs: number; seconds: number; title?: string; weekdays?: number[] }
  | { kind: "event"; channel: Channel; event: GuideEvent }
  /** Every event with this title, on one channel or on any. */
  | { kind: "series"; channel: Channel | null; title: string };

/** Why a recording gets no tuner. */
export type Shortage<Recording> = { code: "busy"; rivals: Recording[] } | {
  code: "unsupported";
  system: string;
};

export type ConflictCause = Shortage<
  { timerId: number; title: string; channel: Pick<Channel, "number" | "name">; startMs: number }
>;

/** One recording that a timer calls for. The times are without the margins. */
export interface Booking {
  timerId: number;
  /** All the timers that want it. */
  timerIds: number[];
  channel: Channel;
  startMs: number;
  seconds: number;
  title: string;
  recording: boolean;
  /** One line on why there will be no tuner for it, or null. */
  conflict: string | null;
  cause: ConflictCause | null;
}

export interface TimerListing {
  id: number;
  kind: TimerRequest["kind"];
  title: string;
  /** Null for a series on any channel. */
  channelName: string | null;
  weekdays: number[];
  /** How many recordings a series keeps, or null for all. */
  keep: number | null;
  /** The one under way or the next, or null if none is known. */
  next: Booking | null;
  /** Where there is no `next`, a few words on why. */
  note?: string;
  /** What `note` puts into words. */
  idle?: "channel-lost" | "no-episode" | "missed";
}

export interface KeepOutcome {
  /** False if it would delete something, and was not confirmed. */
  applied: boolean;
  /** What has been deleted or, unless `applied`, what would be. Oldest first. */
  deletes: RecordingInfo[];
}

export interface TimerService {
  /** Soonest first. */
  list(): TimerListing[];
  /** Those under way and to come, soonest first. Cheap: they are worked out when something changes. */
  bookings(): readonly Booking[];
  /**
   * A timer that conflicts is kept, and `conflicts` has a line for each recording that will find no tuner.
   *
   * @throws {YagiError}
   */
  add(request: TimerRequest): Promise<{ id: number; conflicts: string[] }>;
  /** Stops its recording, if one is under way, and keeps what was recorded. */
  remove(id: number): Promise<void>;
  /**
   * Has a series keep only its newest recordings, or with null all. With "preview" nothing changes.
   *
   * @throws {YagiError}
   */
  setKeep(id: number, keep: number | null, mode?: "confirmed" | "preview"): Promise<KeepOutcome>;
  /** Calls `listener` when timers or bookings have changed. */
  watch(listener: () => void): Disposable;
}
