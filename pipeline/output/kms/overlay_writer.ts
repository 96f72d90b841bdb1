// Keeps a screen-sized ARGB buffer transparent everywhere but where the overlay is.
import type { OverlayImage } from "../../threads/overlay_buffer.ts";
import { around, type Rectangle } from "../../base/geometry.ts";

const ROWS_BETWEEN_CLOCK_READS = 8;

/** Touches only the new image's area and the last one's, and never reads the buffer, which is uncached. */
export class OverlayWriter {
  /** Outside this the buffer is transparent. */
  #dirty: Rectangle | null = null;
  #unfinished: { image: OverlayImage; row: number } | null = null;

  /** `target` must be transparent. */
  constructor(private readonly target: { bytes: Uint8Array; pitchBytes: number }) {}

  /** False if `untilMs` came first. A call with the same object carries on; one with another starts afresh. */
  write(image: OverlayImage, untilMs: number): boolean {
    const { bytes, pitchBytes } = this.target;
    const { area, pixels } = image;
    const dirty = this.#dirty = around([this.#dirty ?? area, area]);
    const rowBytes = area.width * 4;
    let row = this.#unfinished?.image === image ? this.#unfinished.row : dirty.y;
    while (row < dirty.y + dirty.height) {
      const at = (x: number): number => row * pitchBytes + x * 4;
      const imageRow = row - area.y;
      if (imageRow >= 0 && imageRow < area.height) {
        bytes.fill(0, at(dirty.x), at(area.x));
        bytes.set(pixels.subarray(imageRow * rowBytes, (imageRow + 1) * rowBytes), at(area.x));
        bytes.fill(0, at(area.x + area.width), at(dirty.x + dirty.width));
      } else bytes.fill(0, at(dirty.x), at(dirty.x + dirty.width));
      if (++row % ROWS_BETWEEN_CLOCK_READS || performance.now() < untilMs) continue;
      this.#unfinished = { image, row };
      return false;
    }
    this.#unfinished = null;
    this.#dirty = area;
    return true;
  }
}
