import type { KeyframeIndex } from "../source/byte_source.ts";

/**
 * A stored source that allows seeking: a recording folder, a timeshift ring or a plain file.
 * All of it is synchronous, for a thread that has nothing else to do. It takes in what has been added since
 * it was opened.
 */
export interface SeekableSource extends KeyframeIndex, Disposable {
  /** Above 0 once a ring has lost its beginning. */
  readonly startSeconds: number;
  /** It is still being recorded. */
  readonly growing: boolean;
  /** Only of a file that does not grow. */
  readonly sizeBytes?: number;
  /**
   * Positions run on from one file of a recording to the next, from 0. Returns the count, 0 at the present end,
   * or `OVERWRITTEN`.
   */
  read(position: number, into: Uint8Array<ArrayBuffer>): number;
}

/** Returned by `SeekableSource.read` for a part of a ring that is gone. */
export const OVERWRITTEN = -1;
