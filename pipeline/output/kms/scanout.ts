import type { AtomicRequest } from "../../../ffi/drm/atomic.ts";
import type { Card, Crtc, Plane } from "../../../ffi/drm/card.ts";
import { DumbBuffer } from "../../../ffi/drm/dumb_buffer.ts";
import { pixelFormat } from "../../../ffi/ffmpeg/avutil.ts";
import { Planes } from "../../../ffi/ffmpeg/swscale.ts";
import type { Rectangle, Size } from "../geometry.ts";
import type { PictureShape } from "../picture_shape.ts";
import type { Arrangement } from "./arrangements.ts";

const COLOR_ENCODINGS = {
  bt601: "ITU-R BT.601 YCbCr",
  bt709: "ITU-R BT.709 YCbCr",
  bt2020: "ITU-R BT.2020 YCbCr",
} as const;
/** Source coordinates are 16.16 fixed point. */
const SOURCE_UNIT = 65536;

export function placeBuffer(
  request: AtomicRequest,
  plane: Plane,
  crtc: Crtc,
  buffer: DumbBuffer,
  from: Size,
  to: Rectangle,
): void {
  request.set(plane, "FB_ID", buffer.framebufferId);
  request.set(plane, "CRTC_ID", crtc.id);
  request.set(plane, "SRC_X", 0);
  request.set(plane, "SRC_Y", 0);
  request.set(plane, "SRC_W", from.width * SOURCE_UNIT);
  request.set(plane, "SRC_H", from.height * SOURCE_UNIT);
  request.set(plane, "CRTC_X", to.x);
  request.set(plane, "CRTC_Y", to.y);
  request.set(plane, "CRTC_W", to.width);
  request.set(plane, "CRTC_H", to.height);
}

/** A buffer for pictures of one shape in one arrangement. */
export class Scanout implements Disposable {
  readonly buffer: DumbBuffer;
  /** Where the picture goes. */
  readonly planes: Planes;
  readonly pixelFormat: number;

  constructor(card: Card, readonly arrangement: Arrangement, readonly shape: PictureShape) {
    const { format, buffer, inBuffer } = arrangement;
    this.pixelFormat = pixelFormat(format);
    this.buffer = new DumbBuffer(card, format, buffer.width, buffer.height);
    this.planes = new Planes(this.buffer.planesAt(inBuffer.x, inBuffer.y));
    if (inBuffer.width < buffer.width || inBuffer.height < buffer.height) {
      this.buffer.fillBlack(shape.fullRange);
    }
  }

  place(request: AtomicRequest, crtc: Crtc): void {
    const { plane, buffer, onScreen } = this.arrangement;
    placeBuffer(request, plane, crtc, this.buffer, buffer, onScreen);
    request.set(plane, "COLOR_ENCODING", COLOR_ENCODINGS[this.shape.colourMatrix]);
    request.set(plane, "COLOR_RANGE", this.shape.fullRange ? "YCbCr full range" : "YCbCr limited range");
  }

  [Symbol.dispose](): void {
    this.buffer[Symbol.dispose]();
  }
}
