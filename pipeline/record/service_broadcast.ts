// One service's stream on the main thread: a list of batches, which all its viewers read without a copy.

export interface ViewerLimits {
  /** A viewer that falls further behind is dropped. */
  maxLagBytes: number;
  /** So is one that has taken nothing for this long while there was something to take. */
  maxStallMs: number;
}

export const VIEWER_LIMITS: ViewerLimits = { maxLagBytes: 8 * 2 ** 20, maxStallMs: 30_000 };

/** "ended" is the end of the source, the loss of its tuner, or the viewer's own leaving. */
export type ViewerEnd = "ended" | "too-slow";

/** One viewer's place in a stream. */
export interface ViewerStream extends Disposable {
  /** Whole packets, which may be freed once it is called again. Null at the end. One call at a time. */
  read(): Promise<Uint8Array<ArrayBuffer> | null>;
  readonly ended: Promise<ViewerEnd>;
}

interface Batch {
  bytes: Uint8Array<ArrayBuffer>;
  /** Of its first byte, in the stream. */
  position: number;
  /** A viewer has left while it had it, so a write may still be reading it. */
  isAbandoned?: boolean;
}

interface Viewer {
  position: number;
  /** Where the bytes begin that it was last given, and may still be using. */
  heldPosition: number;
  /** Since when there has been something that it has not taken. */
  behindSinceMs: number | null;
  wake(): void;
  end(reason: ViewerEnd): void;
}

export class ServiceBroadcast {
  readonly #batches: Batch[] = [];
  readonly #viewers = new Set<Viewer>();
  #endPosition = 0;
  /** Of the tables before the last keyframe. Null if that is too long ago to be kept. */
  #keyframePosition: number | null = 0;
  /** Viewers that wait for the next keyframe. */
  readonly #joining = new Set<Viewer>();
  #isEnded = false;
  #stallTimer: ReturnType<typeof setInterval> | undefined;

  /** `onChange` is called when a viewer has read or left. */
  constructor(private readonly limits: ViewerLimits, private readonly onChange: () => void) {}

  get viewerCount(): number {
    return this.#viewers.size + this.#joining.size;
  }

  /** Of the slowest viewer. */
  get lagBytes(): number {
    let oldest = this.#endPosition;
    for (const { position } of this.#viewers) oldest = Math.min(oldest, position);
    return this.#endPosition - oldest;
  }

  /** Takes ownership of the bytes. `keyframeAt` is where their last keyframe's tables are, or -1. */
  push(bytes: Uint8Array<ArrayBuffer>, keyframeAt: number): void {
    const position = this.#endPosition;
    this.#batches.push({ bytes, position });
    this.#endPosition += bytes.length;
    if (keyframeAt >= 0) {
      this.#keyframePosition = position + keyframeAt;
      for (const viewer of this.#joining) this.#place(viewer, this.#keyframePosition);
      this.#joining.clear();
    }
    // A new viewer needs room to catch up.
    const groupBytes = this.#endPosition - (this.#keyframePosition ?? 0);
    if (groupBytes > this.limits.maxLagBytes * 3 / 4) this.#keyframePosition = null;
    for (const viewer of this.#viewers) {
      viewer.behindSinceMs ??= performance.now();
      if (this.#endPosition - viewer.position > this.limits.maxLagBytes) viewer.end("too-slow");
      viewer.wake();
    }
    this.#freeUnneeded();
  }

  /** The viewers get what is left, and then the end. */
  end(): void {
    this.#isEnded = true;
    this.#keyframePosition = null;
    this.#freeUnneeded();
    for (const viewer of this.#joining) viewer.end("ended");
    for (const viewer of this.#viewers) viewer.wake();
  }

  /** The stream begins with a PAT, a PMT and the last keyframe. */
  join(): ViewerStream {
    const ended = Promise.withResolvers<ViewerEnd>();
    let isOver = false;
    const viewer: Viewer = {
      position: Infinity,
      heldPosition: Infinity,
      behindSinceMs: null,
      wake: () => {},
      end: (reason) => {
        if (isOver) return;
        isOver = true;
        const held = viewer.heldPosition < viewer.position && this.#batchAt(viewer.heldPosition);
        if (held) held.isAbandoned = true;
        this.#viewers.delete(viewer);
        this.#joining.delete(viewer);
        ended.resolve(reason);
        viewer.wake();
        if (this.viewerCount === 0) this.#stopStallTimer();
        this.#freeUnneeded();
        this.onChange();
      },
    };
    if (this.#keyframePosition === null) this.#joining.add(viewer);
    else this.#place(viewer, this.#keyframePosition);
    this.#stallTimer ??= setInterval(() => this.#dropStalled(), this.limits.maxStallMs / 10);
    return {
      ended: ended.promise,
      read: async () => {
        viewer.heldPosition = viewer.position;
        while (!isOver && viewer.position >= this.#endPosition) {
          if (this.#isEnded) viewer.end("ended");
          else await new Promise<void>((resolve) => viewer.wake = resolve);
        }
        return isOver ? null : this.#next(viewer);
      },
      [Symbol.dispose]: () => viewer.end("ended"),
    };
  }

  #place(viewer: Viewer, position: number): void {
    viewer.position = viewer.heldPosition = position;
    viewer.behindSinceMs = position < this.#endPosition ? performance.now() : null;
    this.#viewers.add(viewer);
  }

  #batchAt(wanted: number): Batch | undefined {
    return this.#batches.findLast(({ position }) => position <= wanted);
  }

  #next(viewer: Viewer): Uint8Array<ArrayBuffer> {
    const { bytes, position } = this.#batchAt(viewer.position)!;
    const skipped = viewer.position - position;
    viewer.position = position + bytes.length;
    viewer.behindSinceMs = viewer.position < this.#endPosition ? performance.now() : null;
    this.onChange();
    return skipped ? bytes.subarray(skipped) : bytes;
  }

  #dropStalled(): void {
    const sinceMs = performance.now() - this.limits.maxStallMs;
    for (const viewer of this.#viewers) {
      if (viewer.behindSinceMs !== null && viewer.behindSinceMs < sinceMs) viewer.end("too-slow");
    }
  }

  #stopStallTimer(): void {
    clearInterval(this.#stallTimer);
    this.#stallTimer = undefined;
  }

  #freeUnneeded(): void {
    let needed = this.#keyframePosition ?? Infinity;
    for (const { heldPosition } of this.#viewers) needed = Math.min(needed, heldPosition);
    const batches = this.#batches;
    while (batches.length && batches[0].position + batches[0].bytes.length <= needed) {
      const { bytes, isAbandoned } = batches.shift()!;
      // The garbage collector would let tens of megabytes gather.
      if (!isAbandoned) bytes.buffer.transfer(0);
    }
  }
}
