import type { Rectangle } from "../base/geometry.ts";
import type { Notifiable } from "./wake_event.ts";
import { SlotRing } from "./slot_ring.ts";

/** Only the pages that are drawn on take memory. */
export const MAX_OVERLAY_PIXELS = 4096 * 2160;
const FIELDS = ["x", "y", "width", "height", "screenEpoch"] as const;

/** What is drawn over the picture: a part of the screen, as rows of premultiplied ARGB with no gaps. */
export interface OverlayImage {
  /** With even edges. Without width, there is nothing to show. */
  area: Rectangle;
  pixels: Uint8Array;
}

export interface OverlayBufferMemory {
  slot: SharedArrayBuffer;
  pixels: SharedArrayBuffer;
}

/** Hands one overlay at a time from the main thread to the display, which copies it. */
export class OverlayBuffer extends SlotRing {
  readonly pixels: Uint8Array;

  static allocateBuffer(): OverlayBufferMemory {
    return {
      slot: SlotRing.allocate(1, FIELDS.length),
      pixels: new SharedArrayBuffer(MAX_OVERLAY_PIXELS * 4),
    };
  }

  constructor(memory: OverlayBufferMemory, writerEvent: Notifiable, readerEvent: Notifiable) {
    super(memory.slot, FIELDS.length, writerEvent, readerEvent);
    this.pixels = new Uint8Array(memory.pixels);
  }

  /** Draw into `pixels` only while there is room. */
  pushDrawn(area: Rectangle, screenEpoch: number): void {
    const values = { ...area, screenEpoch };
    FIELDS.forEach((name, field) => this.setField(0, field, values[name]));
    this.push();
  }

  /** Valid until `pop`. */
  get drawn(): OverlayImage & { screenEpoch: number } {
    const [x, y, width, height, screenEpoch] = FIELDS.map((_, field) => this.field(0, field));
    return {
      area: { x, y, width, height },
      pixels: this.pixels.subarray(0, width * height * 4),
      screenEpoch,
    };
  }
}
