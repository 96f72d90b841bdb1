import { lazy } from "../library.ts";
import { Struct } from "../memory.ts";
import { avutil, check, FfmpegError, pixelFormat } from "./avutil.ts";
import type { ColourMatrix, FrameView } from "./frame.ts";
import { openFfmpegLibrary, release } from "./release.ts";

const SYMBOLS = {
  // int srcW, srcH, srcFormat, dstW, dstH, dstFormat, flags, SwsFilter *src, *dst, const double *param
  sws_getContext: {
    parameters: ["i32", "i32", "i32", "i32", "i32", "i32", "i32", "pointer", "pointer", "pointer"],
    result: "pointer",
  },
  sws_freeContext: { parameters: ["pointer"], result: "void" }, // SwsContext *
  sws_getCoefficients: { parameters: ["i32"], result: "pointer" }, // int colorspace
  // SwsContext *, const int inv_table[4], int srcRange, const int table[4], int dstRange,
  // int brightness, int contrast, int saturation
  sws_setColorspaceDetails: {
    parameters: ["pointer", "pointer", "i32", "pointer", "i32", "i32", "i32", "i32"],
    result: "i32",
  },
  // SwsContext *, const uint8_t *const src[], const int srcStride[], int y, int height,
  // uint8_t *const dst[], const int dstStride[]
  sws_scale: {
    parameters: ["pointer", "pointer", "pointer", "i32", "i32", "pointer", "pointer"],
    result: "i32",
  },
} as const;

const swscale = lazy(() => openFfmpegLibrary("swscale", SYMBOLS));

/** 1.0 in the 16.16 fixed point of contrast and saturation. */
const UNCHANGED = 1 << 16;

/** Where the planes of a picture lie: the two arrays that `sws_scale` takes. */
export interface PlaneTable {
  readonly addresses: Deno.PointerValue;
  readonly pitches: Deno.PointerValue;
}

/** Planes in memory that is not an `AVFrame`'s. */
export class Planes implements PlaneTable {
  readonly #addresses = Struct.zeroed(4 * 8);
  readonly #pitches = Struct.zeroed(4 * 4);
  readonly addresses: Deno.PointerValue = this.#addresses.pointer;
  readonly pitches: Deno.PointerValue = this.#pitches.pointer;

  constructor(planes: { address: number; pitchBytes: number }[]) {
    planes.forEach(({ address, pitchBytes }, index) => {
      this.#addresses.setI64(8 * index, address);
      this.#pitches.setI32(4 * index, pitchBytes);
    });
  }
}

export function planesOf(frame: FrameView): PlaneTable {
  const { data, linesize } = release().avutil.AVFrame;
  return { addresses: frame.struct.addressOf(data), pitches: frame.struct.addressOf(linesize) };
}

export interface ScaleTarget {
  width: number;
  height: number;
  format: number;
  /** "fast" for moving pictures. */
  quality: "fast" | "fine";
}

function coefficients(matrix: ColourMatrix): Deno.PointerValue {
  const { SWS_CS_ITU601, SWS_CS_ITU709, SWS_CS_BT2020 } = release().swscale;
  return swscale().sws_getCoefficients(
    { bt601: SWS_CS_ITU601, bt709: SWS_CS_ITU709, bt2020: SWS_CS_BT2020 }[matrix],
  );
}

/** Copies, converts and scales, in one pass, frames of one shape. YUV keeps its matrix and range. */
export class Scaler implements Disposable {
  #context: Deno.PointerValue;
  readonly #rows: number;
  /** Set if nothing is converted. Some releases of libswscale leave out the chroma when they copy NV12 or P010. */
  readonly #plainCopy: { width: number; format: number } | null;

  constructor(
    like: Pick<FrameView, "width" | "height" | "format" | "colourMatrix" | "fullRange">,
    { width, height, format, quality }: ScaleTarget,
  ) {
    const { SWS_POINT, SWS_BILINEAR, SWS_BICUBIC } = release().swscale;
    this.#rows = like.height;
    const isSame = format === like.format && width === like.width && height === like.height;
    this.#plainCopy = isSame ? { width, format } : null;
    // libswscale has a fast path for packing 4:2:0, but only if it may repeat the chroma rows.
    const onlyPacks = format === pixelFormat("yuyv422") && width === like.width && height === like.height;
    const flags = quality === "fine" ? SWS_BICUBIC : onlyPacks ? SWS_POINT : SWS_BILINEAR;
    this.#context = swscale()
      .sws_getContext(like.width, like.height, like.format, width, height, format, flags, null, null, null);
    if (!this.#context) {
      throw new FfmpegError(`Cannot scale ${like.width}x${like.height} to ${width}x${height}`);
    }
    const table = coefficients(like.colourMatrix);
    const range = Number(like.fullRange);
    swscale().sws_setColorspaceDetails(this.#context, table, range, table, range, 0, UNCHANGED, UNCHANGED);
  }

  scale(from: PlaneTable, to: PlaneTable): void {
    if (this.#plainCopy) {
      const { format, width } = this.#plainCopy;
      return avutil().av_image_copy(
        to.addresses,
        to.pitches,
        from.addresses,
        from.pitches,
        format,
        width,
        this.#rows,
      );
    }
    check(
      "convert a picture",
      swscale().sws_scale(
        this.#context,
        from.addresses,
        from.pitches,
        0,
        this.#rows,
        to.addresses,
        to.pitches,
      ),
    );
  }

  [Symbol.dispose](): void {
    swscale().sws_freeContext(this.#context);
    this.#context = null;
  }
}
