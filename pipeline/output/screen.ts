import type { FrameView } from "../../ffi/ffmpeg/frame.ts";

/** A display that takes one picture at a time, at a vertical blank. */
export interface Screen extends Disposable {
  /** Known once the first `prepare` has chosen a mode. */
  readonly refreshPeriodUs: number;
  /** How often `isCurrent` is to be called. */
  readonly checkIntervalUs: number;
  /** False once the display has been unplugged, or swapped for another. */
  isCurrent(): boolean;
  /** Copies a picture to where it can be shown, in place of any that was prepared and not committed. */
  prepare(picture: FrameView, picturesPerSecond: number): void;
  /** Has the prepared picture shown from the next blank. The next may be prepared at once. */
  commit(): void;
  /** Sleeps until that blank, and returns its time on the monotonic clock. Needed between two commits. */
  awaitFlipUs(): number;
}
