import { pixelFormat } from "../../ffi/ffmpeg/avutil.ts";
import { Frame } from "../../ffi/ffmpeg/frame.ts";
import { planesOf } from "../../ffi/ffmpeg/swscale.ts";
import { whole } from "../../pipeline/base/geometry.ts";
import { Compositor } from "../../pipeline/output/compositor.ts";
import { PictureCopier } from "../../pipeline/output/picture_copier.ts";
import { PictureRotator } from "../../pipeline/output/picture_rotator.ts";
import { ORIENTATIONS } from "../../pipeline/types/orientation.ts";
import { assert, test } from "../support/test.ts";

const WIDTH = 32;
const FORMATS = {
  yuv420p: { shifts: [0, 1, 1], rowBytes: [32, 16, 16] },
  yuv422p: { shifts: [0, 0, 0], rowBytes: [32, 16, 16] },
  nv12: { shifts: [0, 1], rowBytes: [32, 32] },
  yuv420p10le: { shifts: [0, 1, 1], rowBytes: [64, 32, 32] },
};
const rowCounts = (format, height) => FORMATS[format].shifts.map((shift) => -(-height >> shift));

/** Each row is filled with its number. */
function numbered(format, height, field) {
  const frame = new Frame();
  frame.allocatePicture(WIDTH, height, pixelFormat(format));
  rowCounts(format, height).forEach((rows, index) => {
    const { bytes, pitchBytes } = frame.plane(index, rows);
    for (let row = 0; row < rows; row++) bytes.fill(row % 256, row * pitchBytes, (row + 1) * pitchBytes);
  });
  frame.shownField = field;
  return frame;
}

/** By the last byte of each row. */
const numbersIn = (frame, format) =>
  rowCounts(format, frame.height).map((rows, index) => {
    const { bytes, pitchBytes } = frame.plane(index, rows);
    return Array.from({ length: rows }, (_, row) =>
      bytes[row * pitchBytes + FORMATS[format].rowBytes[index] - 1]);
  });

test("a field's lines keep their places and fill those below, in any format and at any height", () => {
  const lineAt = { top: (row) => row & ~1, bottom: (row) => Math.max(1, row - 1 | 1) };
  const cases = [...Object.keys(FORMATS).map((format) => [format, format]), ["yuv420p", "nv12"]];
  using copier = new PictureCopier();
  for (const [from, to] of cases) {
    for (const height of from === to ? [8, 10, 7] : [8, 10]) {
      for (const field of ["top", "bottom"]) {
        using picture = numbered(from, height, field);
        using target = numbered(to, height, null);
        copier.copy(picture, whole(picture), planesOf(target), picture, target.format);
        const expected = rowCounts(to, height).map((length) =>
          Array.from({ length }, (_, row) => lineAt[field](row))
        );
        assert.deepEqual(numbersIn(target, to), expected, `${from} to ${to}, ${height} rows, ${field}`);
      }
    }
  }
});

test("a field is doubled once, before it is cropped, rotated or put under the overlay", () => {
  using picture = numbered("yuv420p", 8, "bottom");
  using copier = new PictureCopier();
  using part = numbered("yuv420p", 4, null);
  copier.copy(picture, { x: 0, y: 2, width: WIDTH, height: 4 }, planesOf(part), part, part.format);
  assert.deepEqual(numbersIn(part, "yuv420p")[0], [1, 3, 3, 5]);

  using rotator = new PictureRotator();
  const turned = rotator.rotate(picture, ORIENTATIONS[2]);
  assert.deepEqual([turned.shownField, numbersIn(turned, "yuv420p")[0]], [null, [7, 5, 5, 3, 3, 1, 1, 1]]);

  using compositor = new Compositor();
  using tall = numbered("yuv420p", 600, "top");
  const composed = compositor.compose(tall, { fit: "stretch", activeFormat: 8 }, {
    width: 1280,
    height: 720,
  });
  assert.deepEqual([composed.shownField, numbersIn(composed, "yuv420p")[0].slice(0, 4)], [null, [
    0,
    0,
    2,
    2,
  ]]);
});
