import { lazy } from "../library.ts";
import { pointerTo, Struct } from "../memory.ts";
import { check } from "./avutil.ts";
import type { Field, FrameView } from "./frame.ts";
import { openFfmpegLibrary } from "./release.ts";
import { planesOf, type PlaneTable } from "./swscale.ts";

const SYMBOLS = {
  // uint8_t *dst, int dst_linesize, const uint8_t *src, int src_linesize, int bytewidth, int height
  av_image_copy_plane: { parameters: ["pointer", "i32", "pointer", "i32", "i32", "i32"], result: "void" },
  av_image_get_linesize: { parameters: ["i32", "i32", "i32"], result: "i32" }, // format, int width, int plane
  av_pix_fmt_count_planes: { parameters: ["i32"], result: "i32" }, // format
  // format, int *h_shift, int *v_shift
  av_pix_fmt_get_chroma_sub_sample: { parameters: ["i32", "buffer", "buffer"], result: "i32" },
} as const;

const avutil = lazy(() => openFfmpegLibrary("avutil", SYMBOLS));
const [horizontalShift, verticalShift] = [new Int32Array(1), new Int32Array(1)];

function planeIn({ addresses, pitches }: PlaneTable, index: number): { address: number; pitchBytes: number } {
  return {
    address: Struct.at(addresses, 4 * 8).i64(8 * index),
    pitchBytes: Struct.at(pitches, 4 * 4).i32(4 * index),
  };
}

/**
 * Copies each line of one field to its own place and to the one below, so that the two fields stay a line apart.
 * `to` has the picture's size and format, and is only written to: it may be uncached.
 */
export function copyFieldDoubled(picture: FrameView, field: Field, to: PlaneTable): void {
  const { format, width, height } = picture;
  const library = avutil();
  check(
    "read a pixel format",
    library.av_pix_fmt_get_chroma_sub_sample(format, horizontalShift, verticalShift),
  );
  for (let index = 0; index < library.av_pix_fmt_count_planes(format); index++) {
    const [source, target] = [planeIn(planesOf(picture), index), planeIn(to, index)];
    const rowBytes = library.av_image_get_linesize(format, width, index);
    const rows = index === 1 || index === 2 ? -(-height >> verticalShift[0]) : height;
    const first = field === "bottom" && rows > 1 ? 1 : 0;
    const copyEverySecondRow = (toRow: number, count: number): void =>
      library.av_image_copy_plane(
        pointerTo(target.address + toRow * target.pitchBytes),
        2 * target.pitchBytes,
        pointerTo(source.address + first * source.pitchBytes),
        2 * source.pitchBytes,
        rowBytes,
        count,
      );
    copyEverySecondRow(0, first);
    copyEverySecondRow(first, rows - first + 1 >> 1);
    copyEverySecondRow(first + 1, rows - first >> 1);
  }
}
