// The orientation that a camera notes in an image (Exif 2.32, 4.6.4).
import { uint16At, viewOf } from "../transport/bytes.ts";
import type { Orientation } from "../types/orientation.ts";

const ORIENTATION_TAG = 0x0112;
const IFD_ENTRY_BYTES = 12;
const [JPEG_APP1, JPEG_START_OF_SCAN] = [0xe1, 0xda];
const EXIF_PREFIX = "Exif\0\0";

/** By the tag's value. 1 is upright. */
const ORIENTATIONS: Record<number, Orientation> = {
  2: { degrees: 0, mirrored: true },
  3: { degrees: 180, mirrored: false },
  4: { degrees: 180, mirrored: true },
  5: { degrees: 270, mirrored: true },
  6: { degrees: 90, mirrored: false },
  7: { degrees: 90, mirrored: true },
  8: { degrees: 270, mirrored: false },
};

function hasText(bytes: Uint8Array, at: number, text: string): boolean {
  return [...text].every((letter, index) => bytes[at + index] === letter.charCodeAt(0));
}

function jpegExif(image: Uint8Array): Uint8Array | null {
  for (let at = 2; image[at] === 0xff && image[at + 1] !== JPEG_START_OF_SCAN;) {
    const end = at + 2 + uint16At(image, at + 2);
    if (image[at + 1] === JPEG_APP1 && hasText(image, at + 4, EXIF_PREFIX)) {
      return image.subarray(at + 4, end);
    }
    at = end;
  }
  return null;
}

/** A chunk is a length, a type, the data and a CRC. */
function pngExif(image: Uint8Array): Uint8Array | null {
  const view = viewOf(image);
  for (let at = 8; at + 8 <= image.length; at += 12 + view.getUint32(at)) {
    if (hasText(image, at + 4, "eXIf")) return image.subarray(at + 8);
  }
  return null;
}

/** A chunk is a type, a length and the data, padded to an even length. */
function webpExif(image: Uint8Array): Uint8Array | null {
  const view = viewOf(image);
  for (let at = 12; at + 8 <= image.length; at += 8 + 2 * Math.ceil(view.getUint32(at + 4, true) / 2)) {
    if (hasText(image, at, "EXIF")) return image.subarray(at + 8);
  }
  return null;
}

const FINDERS: Record<string, (image: Uint8Array) => Uint8Array | null> = {
  mjpeg: jpegExif,
  png: pngExif,
  webp: webpExif,
};

/** Undefined for an image that is upright, or does not say. */
export function exifOrientation(codec: string, image: Uint8Array): Orientation | undefined {
  const exif = FINDERS[codec]?.(image);
  const tiff = exif?.subarray(hasText(exif, 0, EXIF_PREFIX) ? EXIF_PREFIX.length : 0);
  if (!tiff || tiff.length < 8) return;
  const view = viewOf(tiff);
  const isLittleEndian = hasText(tiff, 0, "II");
  const directoryAt = view.getUint32(4, isLittleEndian);
  if (directoryAt + 2 > tiff.length) return;
  const end = Math.min(
    tiff.length,
    directoryAt + 2 + IFD_ENTRY_BYTES * view.getUint16(directoryAt, isLittleEndian),
  );
  for (let at = directoryAt + 2; at + IFD_ENTRY_BYTES <= end; at += IFD_ENTRY_BYTES) {
    if (view.getUint16(at, isLittleEndian) === ORIENTATION_TAG) {
      return ORIENTATIONS[view.getUint16(at + 8, isLittleEndian)];
    }
  }
}
