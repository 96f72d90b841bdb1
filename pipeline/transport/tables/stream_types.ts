import type { ElementaryStream } from "../service.ts";
import type { Descriptor } from "./descriptors.ts";

export type StreamFormat = Pick<ElementaryStream, "kind" | "codec">;

export const TELETEXT_DESCRIPTOR = 0x56;
export const SUBTITLING_DESCRIPTOR = 0x59;
export const PRIVATE_PES_STREAM_TYPE = 0x06;
const REGISTRATION_DESCRIPTOR = 0x05;
const FIRST_USER_STREAM_TYPE = 0x80;

export const DVB_SUBTITLES: StreamFormat = { kind: "subtitle", codec: "dvb_subtitle" };
export const DVB_TELETEXT: StreamFormat = { kind: "teletext", codec: "dvb_teletext" };
const UNKNOWN: StreamFormat = { kind: "data", codec: "unknown" };

const video = (codec: string): StreamFormat => ({ kind: "video", codec });
const audio = (codec: string): StreamFormat => ({ kind: "audio", codec });

/** ISO/IEC 13818-1 table 2-34, plus types from ATSC, SCTE, SMPTE and AVS. */
const BY_STREAM_TYPE: ReadonlyMap<number, StreamFormat> = new Map([
  [0x01, video("mpeg2video")], // MPEG-1, which the same decoder takes
  [0x02, video("mpeg2video")],
  [0x03, audio("mp2")],
  [0x04, audio("mp2")],
  [0x0f, audio("aac")],
  [0x10, video("mpeg4")],
  [0x11, audio("aac_latm")],
  [0x1b, video("h264")],
  [0x24, video("hevc")],
  [0x33, video("vvc")],
  [0x42, video("cavs")],
  [0x81, audio("ac3")],
  [0x86, { kind: "data", codec: "scte_35" }],
  [0x87, audio("eac3")],
  [0xea, video("vc1")],
]);

/** EN 300 468 table 12. */
const BY_DESCRIPTOR_TAG: ReadonlyMap<number, StreamFormat> = new Map([
  [TELETEXT_DESCRIPTOR, DVB_TELETEXT],
  [SUBTITLING_DESCRIPTOR, DVB_SUBTITLES],
  [0x6a, audio("ac3")],
  [0x7a, audio("eac3")],
  [0x7b, audio("dts")],
  [0x7c, audio("aac")],
]);

const BY_FORMAT_IDENTIFIER: ReadonlyMap<string, StreamFormat> = new Map([
  ["AC-3", audio("ac3")],
  ["EAC3", audio("eac3")],
  ["AC-4", audio("ac4")],
  ["DTS1", audio("dts")],
  ["DTS2", audio("dts")],
  ["DTS3", audio("dts")],
  ["Opus", audio("opus")],
  ["BSSD", audio("s302m")],
  ["HEVC", video("hevc")],
  ["VC-1", video("vc1")],
]);

/** Whether the stream type leaves it to descriptors, or to the content, to say what the stream is. */
export function isPrivateStreamType(streamType: number): boolean {
  return streamType === PRIVATE_PES_STREAM_TYPE || streamType >= FIRST_USER_STREAM_TYPE;
}

/** What a PMT entry says its stream is. */
export function formatOf(streamType: number, descriptors: readonly Descriptor[]): StreamFormat {
  const byType: StreamFormat | undefined = BY_STREAM_TYPE.get(streamType);
  if (byType !== undefined || !isPrivateStreamType(streamType)) return byType ?? UNKNOWN;
  for (const { tag, body } of descriptors) {
    const format: StreamFormat | undefined = tag === REGISTRATION_DESCRIPTOR
      ? BY_FORMAT_IDENTIFIER.get(String.fromCharCode(...body.subarray(0, 4)))
      : BY_DESCRIPTOR_TAG.get(tag);
    if (format !== undefined) return format;
  }
  return UNKNOWN;
}
