// The top-level boxes of an MP4 (ISO 14496-12 4.2), which show why one cannot be played.
import { YagiError } from "../../base/errors.ts";
import { viewOf } from "../../transport/bytes.ts";

const BOX_HEADER_BYTES = 8;
const LARGE_HEADER_BYTES = 16;
/** The index and the media are among the first few in any real file. */
const MAX_BOXES = 64;

/** Up to `count` bytes from `position`. */
export type BytesAt = (position: number, count: number) => Uint8Array;

/** Up to the index. On a server, each further one would cost a request. */
function topLevelBoxes(bytesAt: BytesAt): { type: string; end: number }[] {
  const boxes: { type: string; end: number }[] = [];
  for (let at = 0; boxes.length < MAX_BOXES && Number.isSafeInteger(at) && boxes.at(-1)?.type !== "moov";) {
    const header = bytesAt(at, LARGE_HEADER_BYTES);
    if (header.length < BOX_HEADER_BYTES) break;
    let size = viewOf(header).getUint32(0);
    if (size === 1 && header.length === LARGE_HEADER_BYTES) size = Number(viewOf(header).getBigUint64(8));
    // A size of 0 means up to the end of the file.
    at += size < BOX_HEADER_BYTES ? Infinity : size;
    boxes.push({ type: String.fromCharCode(...header.subarray(4, 8)), end: at });
  }
  return boxes;
}

/**
 * `sizeBytes` is null for a stream, of which `bytesAt` need only give the start.
 *
 * @throws {YagiError} if the index is missing, cut short or out of reach.
 */
export function checkMp4Index(bytesAt: BytesAt, sizeBytes: number | null): void {
  const boxes = topLevelBoxes(bytesAt);
  if (sizeBytes === null) {
    if (boxes.find(({ type }) => type === "moov" || type === "mdat")?.type !== "mdat") return;
    throw new YagiError(
      "unsupported",
      "The MP4 has its index (moov) at the end, and this source cannot seek: play it from a file, or move the " +
        'index with "ffmpeg -i FILE -c copy -movflags +faststart OUT.mp4"',
    );
  }
  const index = boxes.find(({ type }) => type === "moov");
  if (index ? index.end <= sizeBytes || index.end === Infinity : boxes.length === MAX_BOXES) return;
  const fault = index ? "is cut short in its index (moov)" : "has no index (moov)";
  throw new YagiError("unreadable-source", `The MP4 ${fault}: its recording or its copy was not finished`);
}
