// The lower of the two source levels: where bytes come from. A Demuxer makes coded frames of them.

/** A place from which decoding can start: a keyframe or, for radio, any frame. */
export interface SeekPoint {
  /** From the first keyframe that the source ever had. */
  seconds: number;
  /** In bytes: at or before the frame's first packet, and after the start of the keyframe before. */
  position: number;
}

/** Maps times to positions, for a container that has no index of its own, as a transport stream has none. */
export interface KeyframeIndex {
  /** So far. For a plain file it may be an estimate. */
  readonly endSeconds: number;
  /** The last entry at or before `seconds`, or else the first. Null if there is none yet. */
  entryAt(seconds: number): SeekPoint | null;
  /** The first entry after `seconds`, or null. */
  entryAfter(seconds: number): SeekPoint | null;
}

/** Why no bytes will come. "overwritten": timeshift has deleted this part, and reading can go on after a seek. */
export type ReadStop = "end" | "overwritten";

/** Delivers bytes. It is synchronous, for a thread that has nothing else to do. */
export interface ByteSource {
  /** It cannot be made to wait: what is not read in time is lost. */
  readonly live: boolean;
  /**
   * The next bytes, in the source's own memory and valid until the next call. It may sleep until there are some.
   * Empty when there are none yet: it was woken for a command, or is at the end of a growing recording.
   */
  read(): Uint8Array | ReadStop;
  /** Sets the position of the next `read`, in bytes. Only a seekable source has it. */
  seek?(position: number): void;
  readonly index?: KeyframeIndex;
  /** Only of a file that does not grow. */
  readonly sizeBytes?: number;
  /** Where to begin, for a source that is sought by opening it again: at a keyframe at or before `seconds`. */
  readonly start?: { seconds: number; afterSeconds?: number };
}

/** A source that is read once, from front to back. */
export interface StreamSource extends ByteSource, Disposable {
  /** A broadcast, whether or not it tolerates brief backpressure (HTTP). */
  readonly isBroadcast: boolean;
  /** Whether the next `read` returns pre-roll: bytes that were received before playback began. */
  readonly hasPreRoll: boolean;
  /** Puts up to `spanUs` of pre-roll before the next bytes, if the source has kept any. */
  queuePreRoll(spanUs: number): void;
}
