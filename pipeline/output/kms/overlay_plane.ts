// The ARGB plane above the picture.
import type { AtomicRequest } from "../../../ffi/drm/atomic.ts";
import type { Plane } from "../../../ffi/drm/card.ts";
import { DumbBuffer } from "../../../ffi/drm/dumb_buffer.ts";
import type { OverlayImage } from "../../threads/overlay_buffer.ts";
import { even, type Rectangle, type Size, whole } from "../../base/geometry.ts";
import type { Output } from "./find_output.ts";
import { OverlayWriter } from "./overlay_writer.ts";
import { placeBuffer, turnOff } from "./placement.ts";

const COPY_SLICE_MS = 2;
/** At 4K a menu would take four times as long to paint and to copy. */
const MAX_SCALED_LINES = 1080;

/** The size at which the overlay is drawn for a plane that scales. */
export function scaledOverlaySize({ width, height }: Size): Size {
  return height <= MAX_SCALED_LINES
    ? { width, height }
    : { width: even(width * MAX_SCALED_LINES / height), height: MAX_SCALED_LINES };
}

/** Where a part of an overlay of `size` lies on the screen. */
export function areaOnScreen(area: Rectangle, size: Size, screen: Size): Rectangle {
  const toX = (x: number): number => Math.round(x * screen.width / size.width);
  const toY = (y: number): number => Math.round(y * screen.height / size.height);
  const [x, y] = [toX(area.x), toY(area.y)];
  return { x, y, width: toX(area.x + area.width) - x, height: toY(area.y + area.height) - y };
}

export interface OverlayPlacement {
  plane: Plane;
  /** Amlogic's plane must. Otherwise it covers only what is drawn, which spares memory bandwidth. */
  coversScreen: boolean;
}

interface OverlayBuffer {
  memory: DumbBuffer;
  writer: OverlayWriter;
}

export class OverlayPlane implements Disposable {
  readonly #buffers: OverlayBuffer[] = [];
  #onScreen: OverlayBuffer | null = null;
  #drawn: { buffer: OverlayBuffer; area: Rectangle } | null = null;
  /** Null until one has been found that works. */
  placement: OverlayPlacement | null = null;
  /** The next commit must carry it. */
  changed = false;

  /** The plane scales from `size` to `screen`. */
  constructor(private readonly output: Output, readonly size: Size, readonly screen: Size) {}

  get isShown(): boolean {
    return this.#drawn !== null;
  }

  /** Call between flips, with the same image until the result is true: a picture must not wait for a long copy. */
  draw(image: OverlayImage): boolean {
    if (!image.area.width) return (this.hide(), true);
    // One that has not reached the screen yet lies in the buffer that is needed.
    if (this.#drawn && this.#drawn.buffer !== this.#onScreen) return false;
    const buffer = this.#buffers.find((each) => each !== this.#onScreen) ?? this.#addBuffer();
    if (!buffer.writer.write(image, performance.now() + COPY_SLICE_MS)) return false;
    this.#drawn = { buffer, area: image.area };
    return this.changed = true;
  }

  #addBuffer(): OverlayBuffer {
    const memory = new DumbBuffer(this.output.card, "bgra", this.size.width, this.size.height);
    const buffer = { memory, writer: new OverlayWriter(memory.plane()) };
    this.#buffers.push(buffer);
    return buffer;
  }

  hide(): void {
    this.changed ||= this.isShown;
    this.#drawn = null;
  }

  describe(request: AtomicRequest): void {
    if (!this.placement) return;
    const { plane, coversScreen } = this.placement;
    if (!this.#drawn) return turnOff(request, plane);
    const from = coversScreen ? whole(this.size) : this.#drawn.area;
    const to = areaOnScreen(from, this.size, this.screen);
    placeBuffer(request, plane, this.output.crtc, this.#drawn.buffer.memory.framebufferId, from, to);
  }

  committed(): void {
    this.#onScreen = this.#drawn?.buffer ?? null;
    this.changed = false;
  }

  [Symbol.dispose](): void {
    for (const { memory } of this.#buffers.splice(0)) memory[Symbol.dispose]();
  }
}
