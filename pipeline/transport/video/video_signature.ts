import type { VideoCodec } from "../coded_frame.ts";
import type { Packet } from "../packets/packet.ts";
import { HIGH_PROFILES } from "./h264_headers.ts";
import { FORBIDDEN_BIT_AND_TYPE, H264_DELIMITER, H264_SPS } from "./h264_syntax.ts";
import { HEVC_DELIMITER, HEVC_VPS } from "./hevc_syntax.ts";
import { EXTENSION_START, GROUP_START, PICTURE_START, SEQUENCE_HEADER } from "./mpeg2_syntax.ts";
import { VISUAL_OBJECT_START, VISUAL_SEQUENCE_START } from "./mpeg4_syntax.ts";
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
  if ((code & FORBIDDEN_BIT_AND_TYPE) === H264_SPS) {
    const profileIdc: number = bytes[at + 1];
    const reservedZero2Bits: number = bytes[at + 2] & 3;
    if (H264_PROFILES.includes(profileIdc) && reservedZero2Bits === 0) return "h264";
  }
  // The second byte of HEVC's NAL header is under 8 in the base layer. A VPS has vps_reserved_0xffff_16bits.
  if (code === HEVC_DELIMITER << 1 && bytes[at + 1] < 8 && endsDelimiter(bytes, at + 2)) return "hevc";
  if (code === HEVC_VPS << 1 && bytes[at + 1] === 1 && bytes[at + 4] === 0xff) return "hevc";
  if (code === SEQUENCE_HEADER) {
    // MPEG-4 part 2 uses this code too, for a unit that is over before the frame_rate_code.
    const frameRateCode: number = bytes[at + 4] & 0x0f;
    return frameRateCode !== 0 ? "mpeg2video" : null;
  }
  if (code === VISUAL_SEQUENCE_START) {
    // In MPEG-4 part 2 one byte follows. AVS uses this code too, for a longer header.
    const next: number = findStartCode(view, at, end - 1);
    return next === at + 2 && bytes[next + START_CODE_BYTES] === VISUAL_OBJECT_START ? "mpeg4" : null;
  }
  if (code !== PICTURE_START && code !== GROUP_START) return null;
  const next: number = findStartCode(view, at, end - 1);
  const expected: number = code === GROUP_START ? PICTURE_START : EXTENSION_START;
  return next >= 0 && bytes[next + START_CODE_BYTES] === expected ? "mpeg2video" : null;
}

/** Whether an access unit delimiter's payload is at `at`: three bits of picture type, the stop bit, then a start code's zeros. */
function endsDelimiter(bytes: Uint8Array, at: number): boolean {
  return (bytes[at] & 0x1f) === 0x10 && bytes[at + 1] === 0 && bytes[at + 2] === 0;
}
