// ATSC A/53 caption data, read from coded pictures so that it does not depend on what decodes them.
import { viewOf } from "../../transport/bytes.ts";
import type { CodedFrame } from "../../transport/coded_frame.ts";
import { findStartCode, START_CODE_BYTES } from "../../transport/video/start_code.ts";

const MPEG2_USER_DATA = 0xb2;
const REGISTERED_USER_DATA = 4;
/** ITU-T T.35's codes for the United States and ATSC. */
const ATSC_PROVIDER = [0xb5, 0x00, 0x31];
/** "GA94", and the type of cc_data. */
const CAPTION_SIGNATURE = [0x47, 0x41, 0x39, 0x34, 0x03];
const PROCESS_FLAG = 0x40;
const MAX_SEI_BYTES = 4096;
/** A limit against damaged input: cc_count allows 31 for each field. */
const MAX_TRIPLETS = 256;

function roleOf(codec: CodedFrame["codec"], header: number): "slice" | "data" | "other" {
  if (codec === "mpeg2video") {
    return header === MPEG2_USER_DATA ? "data" : header >= 0x01 && header <= 0xaf ? "slice" : "other";
  }
  const type = codec === "h264" ? header & 0x1f : header >> 1 & 0x3f;
  if (codec === "h264") return type === 6 ? "data" : type >= 1 && type <= 5 ? "slice" : "other";
  return type === 39 ? "data" : type < 32 ? "slice" : "other";
}

function hasAt(bytes: Uint8Array, at: number, expected: readonly number[]): boolean {
  return expected.every((byte, index) => bytes[at + index] === byte);
}

/** Finds the CEA-608 triplets in pictures. It allocates next to nothing for those that have none. */
export class CaptionFinder {
  readonly #sei = new Uint8Array(MAX_SEI_BYTES);
  #triplets: number[] = [];
  #hasCaptionData = false;

  /** Null if there is nothing but padding. */
  tripletsOf({ codec, bytes }: CodedFrame): Uint8Array | null {
    if (codec === "mpeg4") return null;
    const view = viewOf(bytes);
    this.#hasCaptionData = false;
    for (let at = findStartCode(view, 0, bytes.length); at >= 0;) {
      const start = at + START_CODE_BYTES;
      const role = roleOf(codec, bytes[start]);
      // Only a picture whose first field has captions is searched for a second.
      if (role === "slice" && !this.#hasCaptionData) break;
      at = findStartCode(view, start, bytes.length);
      if (role !== "data") continue;
      const end = at < 0 ? bytes.length : at;
      if (codec === "mpeg2video") this.#readCaptionData(bytes, start + 1, end);
      else this.#readSei(bytes, start + (codec === "h264" ? 1 : 2), end);
    }
    return this.#triplets.length ? Uint8Array.from(this.#triplets.splice(0)) : null;
  }

  #readSei(bytes: Uint8Array, start: number, end: number): void {
    const sei = this.#sei;
    let length = 0;
    for (let at = start; at < end && length < sei.length; at++) {
      if (bytes[at] !== 3 || bytes[at - 1] !== 0 || bytes[at - 2] !== 0) sei[length++] = bytes[at];
    }
    for (let at = 0; at + 2 < length;) {
      let [type, sizeBytes] = [0, 0];
      do type += sei[at]; while (sei[at++] === 0xff && at < length);
      do sizeBytes += sei[at]; while (sei[at++] === 0xff && at < length);
      if (type === REGISTERED_USER_DATA && hasAt(sei, at, ATSC_PROVIDER)) {
        this.#readCaptionData(sei, at + ATSC_PROVIDER.length, Math.min(at + sizeBytes, length));
      }
      at += sizeBytes;
    }
  }

  #readCaptionData(bytes: Uint8Array, start: number, end: number): void {
    const flags = bytes[start + CAPTION_SIGNATURE.length];
    if (!hasAt(bytes, start, CAPTION_SIGNATURE) || !(flags & PROCESS_FLAG)) return;
    this.#hasCaptionData = true;
    const first = start + CAPTION_SIGNATURE.length + 2;
    for (let at = first; at + 3 <= Math.min(end, first + 3 * (flags & 0x1f)); at += 3) {
      const isValid608 = (bytes[at] & 0b110) === 0b100;
      const isPadding = ((bytes[at + 1] | bytes[at + 2]) & 0x7f) === 0;
      if (isValid608 && !isPadding && this.#triplets.length < 3 * MAX_TRIPLETS) {
        this.#triplets.push(bytes[at], bytes[at + 1], bytes[at + 2]);
      }
    }
  }
}
