import type { VideoCodec } from "../coded_frame.ts";
import type { Packet } from "../packets/packet.ts";
import { HIGH_PROFILES } from "./h264_headers.ts";
import { H264_DELIMITER, H264_SPS } from "./h264_syntax.ts";
import { HEVC_DELIMITER, HEVC_VPS } from "./hevc_syntax.ts";
import { EXTENSION_START, GROUP_START, PICTURE_START, SEQUENCE_HEADER } from "./mpeg2_syntax.ts";
import { findStartCode, START_CODE_BYTES } from "./start_code.ts";

const SIGNATURE_BYTES = 5;
const H264_PROFILES: readonly number[] = [66, 77, 88, ...HIGH_PROFILES];

/** The codec of a PES payload that opens with the start of a picture. Null unless it is beyond doubt. */
export function recogniseVideo({ bytes, view }: Packet, start: number, end: number): VideoCodec | null {
  const startCode: number = findStartCode(view, start, Math.min(end, start + 1 + START_CODE_BYTES));
  const at: number = startCode + START_CODE_BYTES;
  if (startCode < 0 || at + SIGNATURE_BYTES > end) return null;
  const code: number = bytes[at];
  if (code === H264_DELIMITER && endsDelimiter(bytes, at + 1)) return "h264";
  if ((code & 0x9f) === H264_SPS && H264_PROFILES.includes(bytes[at + 1]) && (bytes[at + 2] & 3) === 0) {
    return "h264";
  }
  if (code === HEVC_DELIMITER << 1 && bytes[at + 1] < 8 && endsDelimiter(bytes, at + 2)) return "hevc";
  if (code === HEVC_VPS << 1 && bytes[at + 1] === 1 && bytes[at + 4] === 0xff) return "hevc";
  if (code === SEQUENCE_HEADER) {
    // MPEG-4 part 2 uses this code too, for a unit that is over before the frame_rate_code.
    return (bytes[at + 4] & 0x0f) !== 0 ? "mpeg2video" : null;
  }
  if (code !== PICTURE_START && code !== GROUP_START) return null;
  const next: number = findStartCode(view, at, end - 1);
  const expected: number = code === GROUP_START ? PICTURE_START : EXTENSION_START;
  return next >= 0 && bytes[next + START_CODE_BYTES] === expected ? "mpeg2video" : null;
}

/** Three bits of picture type and the stop bit, then the next start code. */
function endsDelimiter(bytes: Uint8Array, at: number): boolean {
  return (bytes[at] & 0x1f) === 0x10 && bytes[at + 1] === 0 && bytes[at + 2] === 0;
}
