import type { Tuning } from "./tuning.ts";

/** Where a transport stream comes from. */
export type Source =
  | { kind: "file"; path: string }
  | { kind: "stdin" }
  | { kind: "tuner"; tuning: Tuning; /** By default the first that is free. */ adapter?: number };

/** Returned by `read` when nothing more will come. */
export const END_OF_STREAM = -1;

export interface OpenSource extends Disposable {
  /** It cannot be made to wait: what is not read in time is lost. */
  readonly live: boolean;
  /** Sleeps until there is data, and returns its length, or 0 when woken or out of patience. */
  read(into: Uint8Array<ArrayBuffer>): number;
}

/** Large enough to make system calls cheap, small enough to stay in the processor's cache. */
export const READ_BYTES = 128 * 1024;
