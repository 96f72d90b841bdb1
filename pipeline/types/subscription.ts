// A source is opened and kept alive by the main thread, and read by any thread through a descriptor.
import type { YagiError } from "../base/errors.ts";
import type { Size } from "../base/geometry.ts";

/** Large enough to make system calls cheap, small enough to stay in the processor's cache. */
export const READ_BYTES = 128 * 1024;

/** The shared memory of a pre-roll buffer. */
export interface PreRollMemory {
  bytes: SharedArrayBuffer;
  blocks: SharedArrayBuffer;
  lock: SharedArrayBuffer;
}

/** A file on a server, of which the reader can ask for any part. */
export interface RangedFile {
  /** Of a `RangeChannel`. */
  memory: SharedArrayBuffer;
  sizeBytes: number;
  /** Where to begin playing, as in `StreamPreferences`. */
  start: { seconds: number; afterSeconds?: number };
}

/** Plain data, so that it can be sent to a worker. */
export interface StreamHandle {
  /** Closed when the subscription is disposed of. */
  fd: number;
  /** For messages: a path, "the tuner", or a URL without its password. */
  name: string;
  /** Tolerates no backpressure (a tuner, UDP): what is not read in time is lost. */
  live: boolean;
  /** Live, but tolerates brief backpressure (HTTP). */
  endless?: boolean;
  /** It comes over a network, whose delays vary. */
  network?: boolean;
  /** Each read is one datagram, perhaps with an RTP header. */
  datagrams?: boolean;
  /** Every socket that asks for them gets them. */
  multicast?: boolean;
  /** It is part of a longer whole (HLS on demand), and another subscription can begin elsewhere in that. */
  onDemand?: { startSeconds: number; durationSeconds: number };
  /** Only for a subscriber that `canSeek`. The descriptor then has no end. */
  ranged?: RangedFile;
  /** The pre-roll buffer: what came just before the descriptor's next bytes. */
  store?: PreRollMemory;
}

/** The use of a source, until it is disposed of. */
export interface Subscription extends AsyncDisposable {
  readonly streamHandle: StreamHandle;
}

/** Lowest first. "spare" is for work that can be interrupted, such as gathering the guide, and "streaming" for network viewers. */
export const PRIORITIES = ["pretune", "spare", "streaming", "watching", "recording"] as const;
export type Priority = typeof PRIORITIES[number];

/** For a source that offers a choice, as HLS does. */
export interface StreamPreferences {
  /** The screen that will show it. Without one, the picture's size is not limited. */
  screenSize?: () => Size | null;
  /** Those to keep, if there are too many. */
  languages?: readonly string[];
  /** A stream on demand begins at the last segment that starts at or before this. */
  startSeconds?: number;
  /** But it begins later than this if it can, so that a short skip forward gets somewhere. */
  afterSeconds?: number;
  /** The subscriber can read a `RangedFile`. */
  canSeek?: boolean;
}

export interface SubscribeOptions extends StreamPreferences {
  /** When no tuner is free, one is taken from users of a lower priority, whose `onLost` is called. The default is "watching". */
  priority?: Priority;
  /**
   * While it is true, the subscriber only shares a live URL's connection with others: it does not open it, keep it
   * open, or decide its pace or picture size.
   */
  isPassive?: () => boolean;
  /** Aborts the opening, which then rejects with the signal's reason. */
  signal?: AbortSignal;
  /** Called with one line when a recoverable fault, such as a lost signal, begins or ends. */
  onNotice?: (message: string) => void;
  /** The device has gone or been taken, although reading may not say so. Dispose of the subscription at once. */
  onLost?: (failure: YagiError) => void;
}

/** A subscription that only has to close its descriptor. */
export function subscriptionOf(
  descriptor: Disposable & { fd: number },
  streamHandle: Omit<StreamHandle, "fd">,
): Subscription {
  return {
    streamHandle: { ...streamHandle, fd: descriptor.fd },
    [Symbol.asyncDispose]: (): Promise<void> => Promise.resolve(descriptor[Symbol.dispose]()),
  };
}
