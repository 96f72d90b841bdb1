// The kind and size of a logo, from its header alone, so that a server needs no decoder to refuse one.

export interface ImageHeader {
  type: string;
  /** libavcodec's name. */
  decoder: string;
  width: number;
  height: number;
}

type Size = [width: number, height: number];

/** T.81 table B.1: the markers from SOF0 to SOF15, without DHT, JPG and DAC. */
const isStartOfFrame = (marker: number): boolean =>
  marker >> 4 === 0xc && ![0xc4, 0xc8, 0xcc].includes(marker);

function jpegSize(view: DataView): Size {
  for (let at = 2; view.getUint8(at) === 0xff;) {
    const marker = view.getUint8(at + 1);
    if (isStartOfFrame(marker)) return [view.getUint16(at + 7), view.getUint16(at + 5)];
    // A marker may follow any number of fill bytes.
    at += marker === 0xff ? 1 : 2 + view.getUint16(at + 2);
  }
  return [0, 0];
}

/** The bits of a little-endian field. */
const bits = (view: DataView, at: number, shift: number, count: number): number =>
  view.getUint32(at, true) >>> shift & 2 ** count - 1;

/** Only raster images, which can hold no script. */
const FORMATS: [signature: RegExp, type: string, decoder: string, size: (view: DataView) => Size][] = [
  [/^\x89PNG\r\n.{6}IHDR/s, "image/png", "png", (view) => [view.getUint32(16), view.getUint32(20)]],
  [/^\xff\xd8\xff/, "image/jpeg", "mjpeg", jpegSize],
  [/^GIF8[79]a/, "image/gif", "gif", (view) => [bits(view, 6, 0, 16), bits(view, 6, 16, 16)]],
  [/^RIFF.{4}WEBPVP8 /s, "image/webp", "webp", (view) => [bits(view, 26, 0, 14), bits(view, 26, 16, 14)]],
  [
    /^RIFF.{4}WEBPVP8L/s,
    "image/webp",
    "webp",
    (view) => [bits(view, 21, 0, 14) + 1, bits(view, 21, 14, 14) + 1],
  ],
  [
    /^RIFF.{4}WEBPVP8X/s,
    "image/webp",
    "webp",
    (view) => [bits(view, 24, 0, 24) + 1, bits(view, 26, 8, 24) + 1],
  ],
];

/** Null for anything but PNG, JPEG, GIF and WebP. */
export function readImageHeader(bytes: Uint8Array): ImageHeader | null {
  const start = String.fromCharCode(...bytes.subarray(0, 16));
  const format = FORMATS.find(([signature]) => signature.test(start));
  if (!format) return null;
  const [, type, decoder, sizeOf] = format;
  try {
    const [width, height] = sizeOf(new DataView(bytes.buffer, bytes.byteOffset, bytes.length));
    return width && height ? { type, decoder, width, height } : null;
  } catch (error) {
    if (error instanceof RangeError) return null;
    throw error;
  }
}
