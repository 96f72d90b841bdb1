import { concat } from "../transport/multiplexer.ts";

/** A TIFF header, and a directory that holds only the orientation. */
export function exifOf(orientation, isLittleEndian = false) {
  const view = new DataView(new ArrayBuffer(26));
  view.setUint16(0, isLittleEndian ? 0x4949 : 0x4d4d);
  for (const [at, value] of [[2, 42], [8, 1], [10, 0x0112], [12, 3], [18, orientation]]) {
    view.setUint16(at, value, isLittleEndian);
  }
  for (const [at, value] of [[4, 8], [14, 1]]) view.setUint32(at, value, isLittleEndian);
  return new Uint8Array(view.buffer);
}

export function withExif(jpeg, exif) {
  const header = concat([0xff, 0xe1, 0, exif.length + 8], new TextEncoder().encode("Exif\0\0"));
  return concat(jpeg.subarray(0, 2), header, exif, jpeg.subarray(2));
}
