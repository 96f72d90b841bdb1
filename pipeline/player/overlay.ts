// The main thread's way of drawing over the picture.
import { even, type Rectangle, type Size } from "../base/geometry.ts";
import { rotateArea, rotatePixels, rotateSize, type Rotation } from "../base/rotation.ts";
import type { SharedStateFor } from "../threads/shared_state.ts";
import { MAX_OVERLAY_PIXELS } from "../threads/overlay_buffer.ts";

/**
 * Says which part of the screen it needs, or null for none, and how to fill that.
 * `screen` has fewer pixels than the display if that enlarges the overlay, and is as the viewer sees it if that is rotated.
 */
export type OverlayPainter = (screen: Size) => {
  area: Rectangle;
  /** `pixels` are transparent rows of premultiplied ARGB, with no gaps. `area` may have grown to even edges. */
  paint(pixels: Uint8Array, area: Rectangle): void;
} | null;

/** Draws over a player's picture. */
export interface PlayerOverlay {
  /** Null removes the overlay. With a painter, the display is opened even when there is no picture. */
  setPainter(painter: OverlayPainter | null): void;
  /** Has the painter called again, as soon as the display can take the result. */
  invalidate(): void;
}

const NOTHING: Rectangle = { x: 0, y: 0, width: 0, height: 0 };

function onScreen({ x, y, width, height }: Rectangle, screen: Size): Rectangle {
  const [left, top] = [x, y].map((edge) => Math.max(0, Math.floor(edge) & ~1));
  const right = Math.min(screen.width & ~1, even(Math.ceil(x + width)));
  const bottom = Math.min(screen.height & ~1, even(Math.ceil(y + height)));
  const area = { x: left, y: top, width: right - left, height: bottom - top };
  return area.width > 0 && area.height > 0 && area.width * area.height <= MAX_OVERLAY_PIXELS ? area : NOTHING;
}

/** Paints only after `invalidate` or for a new screen, and never faster than the display takes it. */
export class Overlay implements PlayerOverlay {
  #painter: OverlayPainter | null = null;
  #stale = false;
  #screenEpoch = -1;
  #isEmpty = true;

  /** What a painter paints on, if it has to be rotated. */
  #upright = new Uint32Array(0);

  constructor(private readonly shared: SharedStateFor<"main">, private readonly rotation: Rotation = 0) {}

  setPainter(painter: OverlayPainter | null): void {
    this.#painter = painter;
    this.shared.main.overlayWanted = Number(painter !== null);
    this.shared.events.display.notify();
    this.invalidate();
  }

  invalidate(): void {
    if (!this.#stale) this.shared.events.overlay.notify();
    this.#stale = true;
  }

  /** Call whenever `events.overlay` has been notified. */
  refresh(): void {
    const { display, overlay: overlayBuffer } = this.shared;
    const { screenEpoch } = display;
    if (!this.#stale && screenEpoch === this.#screenEpoch) return;
    this.shared.fence();
    const screen = rotateSize({ width: display.screenWidth, height: display.screenHeight }, this.rotation);
    if (!screen.width || !overlayBuffer.hasRoom()) return;
    const isNewScreen = screenEpoch !== this.#screenEpoch;
    this.#stale = false;
    this.#screenEpoch = screenEpoch;
    const wanted = this.#painter?.(screen);
    const area = wanted ? onScreen(wanted.area, screen) : NOTHING;
    if (!area.width && this.#isEmpty && !(isNewScreen && this.#painter)) return;
    this.#isEmpty = !area.width;
    if (area.width) this.#paint(wanted!, area);
    const evenScreen = { width: screen.width & ~1, height: screen.height & ~1 };
    overlayBuffer.pushDrawn(area.width ? rotateArea(area, evenScreen, this.rotation) : area, screenEpoch);
  }

  #paint(wanted: NonNullable<ReturnType<OverlayPainter>>, area: Rectangle): void {
    const { pixels } = this.shared.overlay;
    const count = area.width * area.height;
    if (!this.rotation) return wanted.paint(pixels.subarray(0, count * 4).fill(0), area);
    if (this.#upright.length < count) this.#upright = new Uint32Array(count);
    wanted.paint(new Uint8Array(this.#upright.buffer, 0, count * 4).fill(0), area);
    rotatePixels(this.#upright, new Uint32Array(pixels.buffer, 0, count), area, this.rotation);
  }
}
