import type { FrameView } from "../../ffi/ffmpeg/frame.ts";
import type { OverlayImage } from "../threads/overlay_buffer.ts";
import type { Rotation } from "../base/rotation.ts";
import type { Framing, Size } from "../base/geometry.ts";

/** How a picture is to be shown. */
export interface View extends Framing {
  /** NaN for the placeholder that is shown when there is no picture. */
  picturesPerSecond: number;
  /** The mode is to stay as it is, even if that means scaling in software. */
  keepsMode?: boolean;
  /** Only for a screen that `mayRotate`. */
  rotation?: Rotation;
}

/** The screen cannot show a frame that lies in a decoder's memory. */
export class HardwareFrameRefused extends Error {
  override readonly name: string = "HardwareFrameRefused";
}

/** The screen cannot rotate this picture by itself. */
export class RotationRefused extends Error {
  override readonly name: string = "RotationRefused";
}

/** A display that takes one picture at a time, at a vblank. */
export interface Screen extends Disposable {
  /** Known once the first `prepare` has chosen a mode. */
  readonly refreshPeriodUs: number;
  /** In pixels. Known as `refreshPeriodUs` is, and it may change. */
  readonly size: Size;
  /** The size at which the overlay is to be drawn, if that can differ. It may change too. */
  readonly overlaySize?: Size;
  /** It can be asked to rotate pictures. */
  readonly mayRotate?: boolean;
  /** How often `isCurrent` is to be called. */
  readonly checkIntervalUs: number;
  /** False once the display has been unplugged, or swapped for another. */
  isCurrent(): boolean;
  /** True, once, when the picture has to be shown again, as after a window has been resized. */
  needsRedraw?(): boolean;
  /**
   * Puts a picture where it can be shown, in place of any that was prepared and not committed.
   *
   * @throws {HardwareFrameRefused}
   * @throws {RotationRefused}
   */
  prepare(picture: FrameView, view: View): void;
  /**
   * Copies an overlay, to be shown from the next commit on. Call between flips.
   * False if there is no plane for it, so that it must be blended into the pictures. "unfinished" asks for
   * another call with the same object.
   */
  setOverlay?(overlay: OverlayImage): boolean | "unfinished";
  /** Counts the times that the overlay's plane had to be given up. */
  readonly overlayLosses?: number;
  /** Has the prepared picture shown from the next vblank. The next may be prepared at once. */
  commit(): void;
  /** Sleeps until that vblank, and returns its time on the monotonic clock. Needed between two commits. */
  awaitFlipUs(): number;
}
