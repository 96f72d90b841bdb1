// The ARGB plane above the picture.
import type { AtomicRequest } from "../../../ffi/drm/atomic.ts";
import type { Plane } from "../../../ffi/drm/card.ts";
import { DumbBuffer, SCANOUT_FORMATS } from "../../../ffi/drm/dumb_buffer.ts";
import type { OverlayImage } from "../../threads/overlay_tray.ts";
import { type Rectangle, type Size, whole } from "../geometry.ts";
import { type Arrangement, liesAbove } from "./arrangements.ts";
import type { Output } from "./find_output.ts";
import { placeBuffer, turnOff } from "./placement.ts";

const COPY_SLICE_MS = 2;
const ROWS_BETWEEN_LOOKS = 8;

export function overlayPlanesAbove(
  { plane: picturePlane, underPrimary }: Arrangement,
  planes: Plane[],
): Plane[] {
  if (underPrimary) return planes.filter(({ type }) => type === "primary").slice(0, 1);
  return planes.filter((plane) =>
    plane.type !== "cursor" && plane.fourccs.includes(SCANOUT_FORMATS.bgra.fourcc) &&
    liesAbove(plane, picturePlane, planes)
  );
}

/** The plane covers only what is drawn, which spares the display's memory bandwidth. */
export class OverlayPlane implements Disposable {
  readonly #buffers: DumbBuffer[] = [];
  #onScreen: DumbBuffer | null = null;
  #copiedRows = 0;
  #drawn: { buffer: DumbBuffer; area: Rectangle } | null = null;
  /** Null until one has been found that works. */
  plane: Plane | null = null;
  /** The next commit must carry it. */
  changed = false;

  constructor(private readonly output: Output, readonly size: Size) {}

  get isShown(): boolean {
    return this.#drawn !== null;
  }

  /** Call between flips, with the same image until the result is true: a picture must not wait for a long copy. */
  draw({ area, pixels }: OverlayImage): boolean {
    if (!area.width) return (this.hide(), true);
    // One that has not reached the screen yet lies in the buffer that is needed.
    if (this.#drawn && this.#drawn.buffer !== this.#onScreen) return false;
    let buffer = this.#buffers.find((each) => each !== this.#onScreen);
    if (!buffer) {
      this.#buffers.push(
        buffer = new DumbBuffer(this.output.card, "bgra", this.size.width, this.size.height),
      );
    }
    const { bytes, pitchBytes } = buffer.plane();
    const rowBytes = area.width * 4;
    const untilMs = performance.now() + COPY_SLICE_MS;
    for (let row = this.#copiedRows; row < area.height; row++) {
      bytes.set(pixels.subarray(row * rowBytes, (row + 1) * rowBytes), row * pitchBytes);
      if (row % ROWS_BETWEEN_LOOKS || performance.now() < untilMs) continue;
      this.#copiedRows = row + 1;
      return false;
    }
    this.#copiedRows = 0;
    this.#drawn = { buffer, area };
    return this.changed = true;
  }

  hide(): void {
    this.changed ||= this.isShown;
    this.#copiedRows = 0;
    this.#drawn = null;
  }

  describe(request: AtomicRequest): void {
    if (!this.plane) return;
    if (!this.#drawn) return turnOff(request, this.plane);
    const { buffer, area } = this.#drawn;
    placeBuffer(request, this.plane, this.output.crtc, buffer.framebufferId, whole(area), area);
  }

  committed(): void {
    this.#onScreen = this.#drawn?.buffer ?? null;
    this.changed = false;
  }

  [Symbol.dispose](): void {
    for (const buffer of this.#buffers.splice(0)) buffer[Symbol.dispose]();
  }
}
