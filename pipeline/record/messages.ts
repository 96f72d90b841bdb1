// What passes between the main thread and a recorder's.
import type { ErrorCode } from "../base/errors.ts";
import type { StreamHandle } from "../types/subscription.ts";
import type { GuideSection } from "../transport/guide/section_tap.ts";
import type { ServiceSelection } from "../transport/service.ts";
import type { RecordingInfo } from "../storage/vdr_info.ts";

/** Where a recording goes. */
export type RecordTarget =
  | { kind: "stream"; path: string }
  | { kind: "stdout" }
  | {
    kind: "library";
    folder: string;
    /** By default the service's name. */
    title?: string;
    channel?: { number: number; name: string; id?: string };
    /** What a guide says of the programme. */
    programme?: Pick<RecordingInfo, "event" | "shortText" | "description" | "minimumAge">;
    /** The size at which files are split: by default 2000 MiB. */
    segmentBytes?: number;
  }
  /** A recording folder that loses its oldest files to stay within `sizeBytes`, which is at least 1 MiB. */
  | { kind: "ring"; folder: string; sizeBytes: number };

/** How a recording has gone so far. */
export interface RecordingSummary {
  /** The file or the recording folder; "-" for standard output. */
  path: string;
  service: { id: number; name: string | null } | null;
  /** Written so far. */
  bytes: number;
  /** The recording's playing time. */
  seconds: number;
  /** Programme that is not in it: gaps in the timestamps, and a silence of the source at the end. */
  missingSeconds: number;
  frames: number;
  /** The sum of `errors`. */
  receptionErrors: number;
  errors: { continuityErrors: number; transportErrors: number; syncLosses: number };
  scrambledPackets: number;
  /** How long a live source has been silent, counting silences of over a second. */
  noSignalSeconds: number;
  /** What a live source delivered while the disk was too slow and the buffer was full. */
  droppedBytes: number;
}

/** One recording that is to be made of a source. */
export interface RecordingOrder {
  target: RecordTarget;
  selection?: ServiceSelection;
  wholeMultiplex?: boolean;
  /** It ends by itself at this playing time. */
  limitSeconds?: number;
  /** How much of a live source may wait for the disk: by default 64 MiB. */
  bufferBytes?: number;
}

/** The first message to a recorder's worker. */
export interface RecorderSetup {
  stage: "recorder";
}

/** A source, and the recordings that are made of it. */
export interface FeedOrder {
  feedId: number;
  /** It must stay open until "feed-ended" or "unplugged". */
  streamHandle: StreamHandle;
  orders: RecordingOrder[];
  preRoll?: Uint8Array;
  /** The source is a regular file, so the copy needs no fsync. */
  repeatable: boolean;
  /** A device that fails is answered with "unplugged", and the recordings wait for "replugged". */
  replaceable: boolean;
  /** The guide's sections are to be reported. */
  wantsSections?: boolean;
}

/** For a source that is read for network viewers. An output is one service of it. */
export type RelayCommand =
  | { type: "relay-add"; outputId: number; selection: ServiceSelection }
  /** An output without viewers will be removed once the kept packets can replace it. */
  | { type: "relay-watched"; outputId: number; isWatched: boolean }
  | { type: "relay-remove"; outputId: number }
  | { type: "relay-sections" }
  /** The answer to "relay-waiting". */
  | { type: "relay-more" }
  | { type: "relay-close" };

export type RelayReport =
  /** `keyframeAt` is where the tables before its last keyframe are, or -1. The bytes are moved, not copied. */
  | { type: "relay-batch"; outputId: number; bytes: Uint8Array<ArrayBuffer>; keyframeAt: number }
  | { type: "relay-failed"; outputId: number; failure: Failure }
  /** Before each batch of a file. */
  | { type: "relay-waiting" }
  | { type: "sections"; sections: GuideSection[] }
  /** The stream handle will not be read again. */
  | { type: "relay-ended"; failure?: Failure };

export type RecorderCommand =
  | { type: "record" } & FeedOrder
  /** `setup` is handled before the first read, so that the first viewer gets all of a server's opening burst. */
  | { type: "relay"; feedId: number; streamHandle: StreamHandle; setup: RelayCommand[]; keptMs: number }
  | RelayCommand & { feedId: number }
  | { type: "unplug"; feedId: number; message: string }
  | { type: "replugged"; feedId: number; streamHandle: StreamHandle }
  /** Nobody reads near the end of its ring for now, or somebody may again. */
  | { type: "batch"; feedId: number; isBatched: boolean }
  | { type: "stop"; feedId: number; order: number };

export interface Failure {
  /** The error was a `DiskFullError`, whose class does not cross between threads. */
  isDiskFull?: boolean;
  code: ErrorCode;
  message: string;
}

/** About one recording. */
export type JobReport =
  | { type: "started"; summary: RecordingSummary; preRollSeconds: number }
  | { type: "progress"; summary: RecordingSummary }
  | { type: "notice"; message: string }
  | { type: "finished"; summary: RecordingSummary; failure?: Failure };

export type FeedReport =
  | JobReport & { order: number }
  | RelayReport
  | { type: "unplugged"; message: string }
  /** The stream handle will not be read again. */
  | { type: "feed-ended" };

export type RecorderReport = { type: "listening" } | FeedReport & { feedId: number };
