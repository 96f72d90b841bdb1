/** A place from which decoding can start: a keyframe or, for radio, any frame. */
export interface SeekPoint {
  /** From the first keyframe that the recording ever had. */
  seconds: number;
  /** For `read`: at or before the frame's first packet, and after the start of the keyframe before. */
  position: number;
}

/**
 * A stored transport stream that allows seeking: a recording folder, a timeshift ring or a plain file.
 * All of it is synchronous, for a thread that has nothing else to do. It takes in what has been added since
 * it was opened.
 */
export interface SeekableSource extends Disposable {
  /** Above 0 once a ring has lost its beginning. */
  readonly startSeconds: number;
  /** So far. For a plain file it may be an estimate. */
  readonly endSeconds: number;
  /** It is still being recorded. */
  readonly growing: boolean;
  /** The last entry at or before `seconds`, or else the first. Null if there is none yet. */
  entryAt(seconds: number): SeekPoint | null;
  /** The first entry after `seconds`, or null. */
  entryAfter(seconds: number): SeekPoint | null;
  /**
   * Positions run on from one file of a recording to the next, from 0. Returns the count, 0 at the present end,
   * or `OVERWRITTEN`.
   */
  read(position: number, into: Uint8Array<ArrayBuffer>): number;
}

/** Returned by `SeekableSource.read` for a part of a ring that is gone. */
export const OVERWRITTEN = -1;
