// A source is opened and looked after by the main thread, and read by any thread through a descriptor.
import type { YagiError } from "../base/errors.ts";

/** The shared memory of a pre-roll buffer. */
export interface PreRollMemory {
  bytes: SharedArrayBuffer;
  blocks: SharedArrayBuffer;
  lock: SharedArrayBuffer;
}

/** Plain data, so that it can be sent to a worker. */
export interface StreamHandle {
  /** Closed with the lease. */
  fd: number;
  /** For messages: a path, "the tuner", or a URL without its password. */
  name: string;
  /** It cannot be made to wait: what is not read in time is lost. */
  live: boolean;
  /** It goes on for as long as the programme is broadcast, although it can be made to wait a little. */
  endless?: boolean;
  /** Each read is one datagram, perhaps with an RTP header. */
  datagrams?: boolean;
  /** What came just before the descriptor's next bytes. */
  store?: PreRollMemory;
}

/** The use of a source, until it is disposed of. */
export interface Subscription extends AsyncDisposable {
  readonly streamHandle: StreamHandle;
}

/** Lowest first. */
export const PRIORITIES = ["pretune", "spare", "watching", "recording"] as const;
export type Priority = typeof PRIORITIES[number];

export interface SubscribeOptions {
  /** When no tuner is free, one is taken from users of a lower priority, who hear `onLost`. The default is "watching". */
  priority?: Priority;
  /** Gives up the opening, which then rejects with the signal's reason. */
  signal?: AbortSignal;
  /** Told, in one line, of trouble that is being waited out, and of its end. */
  onNotice?: (message: string) => void;
  /** The device has gone or been taken, although reading may not say so. Give the lease up at once. */
  onLost?: (failure: YagiError) => void;
}

/** The lease of a descriptor that needs no looking after. */
export function subscriptionOf(
  descriptor: Disposable & { fd: number },
  streamHandle: Omit<StreamHandle, "fd">,
): Subscription {
  return {
    streamHandle: { ...streamHandle, fd: descriptor.fd },
    [Symbol.asyncDispose]: (): Promise<void> => Promise.resolve(descriptor[Symbol.dispose]()),
  };
}
