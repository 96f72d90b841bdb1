// Brings a picture and the overlay to the screen, by whatever way the screen allows.
import { pixelFormat } from "../../ffi/ffmpeg/avutil.ts";
import { Frame, type FrameView } from "../../ffi/ffmpeg/frame.ts";
import { isPrime } from "../../ffi/ffmpeg/prime_frame.ts";
import { activeFormatOf } from "../../ffi/ffmpeg/side_data.ts";
import { FITS } from "../types/player_options.ts";
import type { SharedStateFor } from "../threads/shared_state.ts";
import type { OutputSettings, Reporter } from "../threads/messages.ts";
import type { OverlayBuffer } from "../threads/overlay_buffer.ts";
import { Compositor, paintBlack } from "./compositor.ts";
import { WHOLE_FRAME } from "../base/geometry.ts";
import { downloadPrime, isPackedSurface } from "../decode/frame_tools.ts";
import { isUpright, type Orientation, ORIENTATIONS } from "../types/orientation.ts";
import { PictureRotator } from "./picture_rotator.ts";
import { HardwareFrameRefused, RotationRefused, type View } from "./screen.ts";
import { HotplugHandler } from "./hotplug_handler.ts";

/** Many broadcasters send the active format only with keyframes. */
const ACTIVE_FORMAT_LIFE_PICTURES = 250;
/** Longer while video plays, to leave processor time for the decoder. */
const OVERLAY_SLICE_GAP_MS = { moving: 12, still: 1 };
/** Large enough for any plane that scales to take it to 4K, so that it never changes the mode. */
const BLACK_SIZE = { width: 960, height: 540 };
/** Asking a plane again costs a copy, so its refusals are kept for this many kinds of picture. */
const MAX_ROTATION_REFUSALS = 256;

export class Presenter implements Disposable {
  readonly screen: HotplugHandler;
  readonly #owned: DisposableStack;
  readonly #compositor: Compositor;
  readonly #downloaded: Frame;
  readonly #black: Frame;
  readonly #rotator: PictureRotator;
  readonly #rotationRefusals = new Set<string>();
  readonly #view: View = { fit: "letterbox", activeFormat: WHOLE_FRAME, picturesPerSecond: NaN };
  #activeFormatAge = 0;
  #nextSliceMs = 0;
  /** The overlay that the screen is part of the way through copying. */
  #drawn: OverlayBuffer["drawn"] | null = null;
  #screenKey = { width: 0, height: 0, changes: 0 };
  /** The overlay has to be blended into the pictures. */
  #blending = false;

  /** @throws {YagiError} if there is no display, and it is not to be waited for. */
  constructor(private readonly shared: SharedStateFor<"display">, outputs: OutputSettings, report: Reporter) {
    using owned = new DisposableStack();
    this.screen = owned.use(new HotplugHandler(outputs, shared, report));
    this.#compositor = owned.use(new Compositor());
    this.#downloaded = owned.use(new Frame());
    this.#black = owned.use(new Frame());
    this.#rotator = owned.use(new PictureRotator());
    owned.defer(() => this.#publishSize(0, 0));
    this.#owned = owned.move();
  }

  /** Until `catchUp` is needed again. */
  get untilCatchUpMs(): number {
    return this.shared.overlay.length ? this.#sliceGapMs : this.screen.untilCheckMs;
  }

  get #sliceGapMs(): number {
    const clockSpeed = this.shared.clock.speed;
    const { hasVideo } = this.shared.ingest;
    return OVERLAY_SLICE_GAP_MS[clockSpeed && hasVideo ? "moving" : "still"];
  }

  /** Call for a new source. */
  forgetActiveFormat(): void {
    this.#view.activeFormat = WHOLE_FRAME;
  }

  /**
   * Call between flips. Says what a change of the screen, the overlay or the viewer's settings calls for: a commit,
   * or preparing the picture afresh and then a commit.
   */
  catchUp(): "nothing" | "commit" | "prepare" {
    const { main, display, overlay } = this.shared;
    const stale = this.screen.check() || this.#view.fit !== FITS[main.fitIndex];
    this.#view.fit = FITS[main.fitIndex];
    this.#noticeSize();
    this.#publishSuspension();
    if (!overlay.hasItem() || performance.now() < this.#nextSliceMs) return stale ? "prepare" : "nothing";
    const drawn = this.#drawn ??= overlay.drawn;
    const wasBlending = this.#blending;
    if (drawn.screenEpoch === display.screenEpoch) {
      const taken = this.screen.setOverlay(drawn);
      if (taken === "unfinished") {
        this.#nextSliceMs = performance.now() + this.#sliceGapMs;
        return stale ? "prepare" : "nothing";
      }
      this.#blending = !taken && drawn.area.width > 0;
      this.#compositor.setOverlay(this.#blending ? drawn : null);
    }
    this.#drawn = null;
    overlay.pop();
    return stale || wasBlending || this.#blending ? "prepare" : "commit";
  }

  #publishSuspension(): void {
    const { display, events } = this.shared;
    if (display.displayYielded === Number(this.screen.isSuspended)) return;
    display.displayYielded = Number(this.screen.isSuspended);
    events.main.notify();
  }

  #noticeSize(): void {
    const { overlaySize: { width, height }, changes } = this.screen;
    const key = this.#screenKey;
    if (key.width === width && key.height === height && key.changes === changes) return;
    this.#screenKey = { width, height, changes };
    this.#rotationRefusals.clear();
    const { size } = this.screen;
    Object.assign(this.shared.display, { displayWidth: size.width, displayHeight: size.height });
    this.#publishSize(width, height);
  }

  #publishSize(screenWidth: number, screenHeight: number): void {
    const { display, events } = this.shared;
    Object.assign(display, { screenWidth, screenHeight });
    this.shared.fence();
    display.screenEpoch++;
    events.overlay.notify();
  }

  /** An empty frame gives a black screen. */
  prepare(picture: FrameView, picturesPerSecond: number, orientation: Orientation = ORIENTATIONS[0]): void {
    const view = this.#view;
    const activeFormat = picture.width ? activeFormatOf(picture) : null;
    this.#activeFormatAge = activeFormat === null ? this.#activeFormatAge + 1 : 0;
    view.activeFormat = activeFormat ??
      (this.#activeFormatAge > ACTIVE_FORMAT_LIFE_PICTURES ? WHOLE_FRAME : view.activeFormat);
    view.picturesPerSecond = picturesPerSecond;
    view.keepsMode = this.shared.main.keepsMode === 1;

    const { display } = this.shared;
    if (!picture.width) return this.#prepareInMemory(this.#blackPicture());
    if (!isPrime(picture)) return this.#prepareInMemory(picture, orientation);
    const refused = isPackedSurface(picture) ? "packedPrimeRefused" : "primeRefused";
    try {
      if (!display[refused] && this.#prepareAsItIs(picture, orientation)) {
        display.zeroCopy = 1;
        return;
      }
    } catch (error) {
      if (!(error instanceof HardwareFrameRefused)) throw error;
      display[refused] = 1;
    }
    // What cannot be read is shown as black, until the decoder switches to another format.
    const readable = downloadPrime(this.#downloaded, picture);
    if (!readable) display[refused] = 1;
    if (readable) this.#prepareInMemory(this.#downloaded, orientation);
    else this.#prepareInMemory(this.#blackPicture());
  }

  /** False if the picture must first be blended with the overlay, or rotated in software. */
  #prepareAsItIs(picture: FrameView, orientation: Orientation): boolean {
    if (this.#blending) return false;
    if (isUpright(orientation)) return (this.screen.prepare(picture, this.#view), true);
    const refusals = this.#rotationRefusals;
    const kind =
      `${picture.width}x${picture.height} ${picture.format} ${orientation.degrees} ${this.#view.fit}`;
    if (orientation.mirrored || !this.screen.mayRotate || refusals.has(kind)) return false;
    try {
      this.screen.prepare(picture, { ...this.#view, rotation: orientation.degrees });
      return true;
    } catch (error) {
      if (!(error instanceof RotationRefused)) throw error;
      if (refusals.size === MAX_ROTATION_REFUSALS) refusals.clear();
      refusals.add(kind);
      return false;
    }
  }

  #prepareInMemory(picture: FrameView, orientation: Orientation = ORIENTATIONS[0]): void {
    const { screen } = this;
    let view = this.#view;
    this.shared.display.zeroCopy = 0;
    if (this.#prepareAsItIs(picture, orientation)) return;
    if (!isUpright(orientation)) {
      picture = this.#rotator.rotate(picture, orientation, view.activeFormat);
      view = { ...view, activeFormat: WHOLE_FRAME };
    }
    if (!this.#blending || !screen.size.width) return screen.prepare(picture, view);
    // It has the screen's shape, so every fit leaves it as it is.
    const composed = this.#compositor.compose(picture, view, screen.overlaySize);
    screen.prepare(composed, { ...view, activeFormat: WHOLE_FRAME });
  }

  #blackPicture(): FrameView {
    if (!this.#black.width) {
      this.#black.allocatePicture(BLACK_SIZE.width, BLACK_SIZE.height, pixelFormat("yuv420p"));
      paintBlack(this.#black);
    }
    return this.#black;
  }

  [Symbol.dispose](): void {
    this.#owned.dispose();
  }
}
