// The header of a PES packet: ISO/IEC 13818-1, 2.4.3.6 and 2.4.3.7.
import { uint16At, viewOf } from "../bytes.ts";
import { wrapTicks } from "../coded_frame.ts";
import type { Packet } from "../packets/packet.ts";

// Offsets from packet_start_code_prefix.
const STREAM_ID_AT = 3;
const PES_PACKET_LENGTH_AT = 4;
/** Opens with the bits '10'. */
const MARKER_BITS_AT = 6;
const PTS_DTS_FLAGS_AT = 7;
const PES_HEADER_DATA_LENGTH_AT = 8;
const PTS_AT = 9;
const DTS_AT = 14;

/** The size of a PTS or a DTS with its marker bits. */
const TIMESTAMP_BYTES = 5;
// Values of PTS_DTS_flags.
const PTS_ONLY = 0b10;
const PTS_AND_DTS = 0b11;

/** From packet_start_code_prefix to stream_id. */
export const PES_START_BYTES = 4;
/** From packet_start_code_prefix to PES_packet_length, which counts the bytes after these. */
export const PES_UNCOUNTED_BYTES = 6;
/** From packet_start_code_prefix to PES_header_data_length. */
export const PES_FIXED_BYTES = 9;

// Values of stream_id.
export const PRIVATE_STREAM_1 = 0xbd;
export const PADDING_STREAM = 0xbe;
/** Blu-ray and camcorder streams carry AC-3 under this one. */
const EXTENDED_STREAM = 0xfd;

/** Video is 1110 xxxx. */
export function isVideoStreamId(streamId: number): boolean {
  return streamId >> 4 === 0b1110;
}

/** MPEG audio is 110x xxxx. Other codecs share private_stream_1 with subtitles and teletext. */
export function isAudioStreamId(streamId: number): boolean {
  return streamId >> 5 === 0b110 || streamId === PRIVATE_STREAM_1 || streamId === EXTENDED_STREAM;
}

/** The stream_id of the PES packet at `start`, or -1 when there is no packet_start_code_prefix. */
export function streamIdAt(bytes: Uint8Array, start: number): number {
  return bytes[start] === 0 && bytes[start + 1] === 0 && bytes[start + 2] === 1
    ? bytes[start + STREAM_ID_AT]
    : -1;
}

/** Whether the packet is clear and starts a PES packet with pictures, sound or private data. */
export function startsMediaPes({ unitStart, scrambled, bytes, payloadStart, end }: Packet): boolean {
  if (!unitStart || scrambled || payloadStart + PES_START_BYTES > end) return false;
  const streamId: number = streamIdAt(bytes, payloadStart);
  return isVideoStreamId(streamId) || isAudioStreamId(streamId);
}

/** PES_packet_length. 0 is expected of video, and means that the packet lasts until the next. */
export function pesPacketLengthAt(bytes: Uint8Array, start: number): number {
  return uint16At(bytes, start + PES_PACKET_LENGTH_AT);
}

/** False for a damaged header, and for the few kinds of stream that have no flags. */
export function hasMarkerBitsAt(bytes: Uint8Array, start: number): boolean {
  return bytes[start + MARKER_BITS_AT] >> 6 === 0b10;
}

/** The size of the whole header at `start`, of which `PES_FIXED_BYTES` must be there. */
export function pesHeaderBytesAt(bytes: Uint8Array, start: number): number {
  return PES_FIXED_BYTES + bytes[start + PES_HEADER_DATA_LENGTH_AT];
}

/** The PTS in the whole header at `start`. NaN if it has none, or is damaged and too short for the one it flags. */
export function ptsTicksAt(bytes: Uint8Array, start: number): number {
  const hasPts: boolean = ptsDtsFlagsAt(bytes, start) >= PTS_ONLY &&
    bytes[start + PES_HEADER_DATA_LENGTH_AT] >= TIMESTAMP_BYTES;
  return hasPts ? timestampAt(bytes, start + PTS_AT) : NaN;
}

/** The DTS in the whole header at `start`, else its PTS, else NaN. */
export function dtsTicksAt(bytes: Uint8Array, start: number): number {
  const hasDts: boolean = ptsDtsFlagsAt(bytes, start) === PTS_AND_DTS &&
    bytes[start + PES_HEADER_DATA_LENGTH_AT] >= 2 * TIMESTAMP_BYTES;
  return hasDts ? timestampAt(bytes, start + DTS_AT) : ptsTicksAt(bytes, start);
}

/** Rewrites the PTS, and the DTS if there is one, in a packet that starts a PES packet with a PTS. */
export function setTimestamps(packet: Packet, ptsTicks: number, dtsTicks: number): void {
  const { bytes, payloadStart } = packet;
  writeTimestamp(packet, payloadStart + PTS_AT, wrapTicks(ptsTicks));
  if (ptsDtsFlagsAt(bytes, payloadStart) === PTS_AND_DTS) {
    writeTimestamp(packet, payloadStart + DTS_AT, wrapTicks(dtsTicks));
  }
}

/** A header for `payloadBytes`. A PTS of NaN is left out, and so is a DTS that equals the PTS. */
export function newPesHeader(
  streamId: number,
  payloadBytes: number,
  ptsTicks: number,
  dtsTicks: number,
  minDataBytes: number = 0,
): Uint8Array {
  const flags: number = Number.isNaN(ptsTicks) ? 0 : dtsTicks === ptsTicks ? PTS_ONLY : PTS_AND_DTS;
  const dataBytes: number = Math.max(minDataBytes, flags === 0 ? 0 : (flags - 1) * TIMESTAMP_BYTES);
  const bytes: Uint8Array = new Uint8Array(PES_FIXED_BYTES + dataBytes).fill(0xff);
  const header = { bytes, view: viewOf(bytes) };
  const length: number = bytes.length - PES_UNCOUNTED_BYTES + payloadBytes;
  header.view.setUint32(0, 0x100 | streamId);
  header.view.setUint16(PES_PACKET_LENGTH_AT, length > 0xffff ? 0 : length);
  // Teletext and subtitles need data_alignment_indicator.
  bytes[MARKER_BITS_AT] = streamId === PRIVATE_STREAM_1 && flags !== 0 ? 0x84 : 0x80;
  bytes[PTS_DTS_FLAGS_AT] = flags << 6;
  bytes[PES_HEADER_DATA_LENGTH_AT] = dataBytes;
  if (flags !== 0) {
    bytes[PTS_AT] = flags << 4 | 1;
    writeTimestamp(header, PTS_AT, wrapTicks(ptsTicks));
  }
  if (flags === PTS_AND_DTS) {
    bytes[DTS_AT] = 0x11;
    writeTimestamp(header, DTS_AT, wrapTicks(dtsTicks));
  }
  return bytes;
}

function ptsDtsFlagsAt(bytes: Uint8Array, start: number): number {
  return bytes[start + PTS_DTS_FLAGS_AT] >> 6;
}

/** After a prefix of four bits come three parts, each followed by a marker_bit. */
function timestampAt(bytes: Uint8Array, at: number): number {
  const bits32To30: number = bytes[at] >> 1 & 0b111;
  const bits29To15: number = uint16At(bytes, at + 1) >> 1;
  const bits14To0: number = uint16At(bytes, at + 3) >> 1;
  return bits32To30 * 2 ** 30 + (bits29To15 << 15 | bits14To0);
}

function writeTimestamp({ bytes, view }: Pick<Packet, "bytes" | "view">, at: number, ticks: number): void {
  const bits32To30: number = Math.floor(ticks / 2 ** 30);
  const bits29To15: number = Math.floor(ticks / 2 ** 15) % 2 ** 15;
  const bits14To0: number = ticks % 2 ** 15;
  const prefixAndMarker: number = bytes[at] & 0b1111_0001;
  bytes[at] = prefixAndMarker | bits32To30 << 1;
  view.setUint16(at + 1, bits29To15 << 1 | 1);
  view.setUint16(at + 3, bits14To0 << 1 | 1);
}
