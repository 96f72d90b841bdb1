import type { ElementaryStream } from "../service.ts";
import type { Descriptor } from "./descriptors.ts";

export type StreamFormat = Pick<ElementaryStream, "kind" | "codec">;

export const TELETEXT_DESCRIPTOR = 0x56;
export const SUBTITLING_DESCRIPTOR = 0x59;
export const PRIVATE_PES_STREAM_TYPE = 0x06;
export const REGISTRATION_DESCRIPTOR = 0x05;
export const EXTENSION_DESCRIPTOR = 0x7f;
/** The descriptor_tag_extension that Opus uses for its channel_config_code. */
export const OPUS_EXTENSION = 0x80;
const FIRST_USER_STREAM_TYPE = 0x80;
/** Yagi's own format_identifiers, of text subtitles and of a stream's title: see docs/formats.md. */
export const TEXT_FORMAT_IDENTIFIER = "YGTX";
export const TITLE_FORMAT_IDENTIFIER = "YGTI";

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
  [0x1c, audio("aac_raw")],
  [0x21, video("jpeg2000")],
  [0x24, video("hevc")],
  [0x2d, audio("mpegh_3d_audio")],
  [0x32, video("jpegxs")],
  [0x33, video("vvc")],
  [0x35, video("evc")],
  [0x42, video("cavs")],
  [0x81, audio("ac3")],
  [0x86, { kind: "data", codec: "scte_35" }],
  [0x87, audio("eac3")],
  [0xd1, video("dirac")],
  [0xd2, video("avs2")],
  [0xd4, video("avs3")],
  [0xea, video("vc1")],
]);

/** In a programme that is registered as "HDMV". */
const BY_BLU_RAY_STREAM_TYPE: ReadonlyMap<number, StreamFormat> = new Map([
  [0x80, audio("pcm_bluray")],
  [0x82, audio("dts")],
  [0x83, audio("truehd")],
  [0x84, audio("eac3")],
  [0x85, audio("dts")],
  [0x86, audio("dts")],
  [0xa1, audio("eac3")],
  [0xa2, audio("dts_express")],
]);

/** Used without a registration too. SCTE has other uses for such types, so they count only for PES packets. */
export const BY_CUSTOMARY_STREAM_TYPE: ReadonlyMap<number, StreamFormat> = new Map([
  [0x82, audio("dts")],
  [0x83, audio("truehd")],
  [0x85, audio("dts")],
  [0x8a, audio("dts")],
]);

/** By descriptor_tag_extension: EN 300 468 table 109. */
const BY_EXTENSION_TAG: ReadonlyMap<number, StreamFormat> = new Map([
  [0x0e, audio("dts")],
  [0x15, audio("ac4")],
  [0x21, audio("dts_uhd")],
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
  ["DTSH", audio("dts")],
  ["Opus", audio("opus")],
  ["BSSD", audio("s302m")],
  ["HEVC", video("hevc")],
  ["AV01", video("av1")],
  ["drac", video("dirac")],
  ["VVC ", video("vvc")],
  ["VC-1", video("vc1")],
  [TEXT_FORMAT_IDENTIFIER, { kind: "subtitle", codec: "text" }],
]);

/** Whether the stream type leaves it to descriptors, or to the content, to say what the stream is. */
export function isPrivateStreamType(streamType: number): boolean {
  return streamType === PRIVATE_PES_STREAM_TYPE || streamType >= FIRST_USER_STREAM_TYPE;
}

/** Whether a stream that is not known yet may turn out to be sound when its packets come. */
export function mayBeSound({ codec, streamType }: { codec: string; streamType: number }): boolean {
  return codec === "unknown" &&
    (streamType === PRIVATE_PES_STREAM_TYPE || BY_CUSTOMARY_STREAM_TYPE.has(streamType));
}

export function formatIdentifierOf({ tag, body }: Descriptor): string {
  return tag === REGISTRATION_DESCRIPTOR ? String.fromCharCode(...body.subarray(0, 4)) : "";
}

/** Any channel_config_code but mono and stereo means several streams in each packet. */
function isMultistreamOpus({ tag, body }: Descriptor): boolean {
  return tag === EXTENSION_DESCRIPTOR && body[0] === OPUS_EXTENSION && body[1] !== 1 && body[1] !== 2;
}

/** What a PMT entry says its stream is. */
export function formatOf(
  streamType: number,
  descriptors: readonly Descriptor[],
  programDescriptors: readonly Descriptor[],
): StreamFormat {
  const isBluRay: boolean = programDescriptors.some((each) => formatIdentifierOf(each) === "HDMV");
  const byType: StreamFormat | undefined = (isBluRay ? BY_BLU_RAY_STREAM_TYPE.get(streamType) : undefined) ??
    BY_STREAM_TYPE.get(streamType);
  if (byType !== undefined || !isPrivateStreamType(streamType)) return byType ?? UNKNOWN;
  for (const descriptor of descriptors) {
    const format: StreamFormat | undefined = descriptor.tag === EXTENSION_DESCRIPTOR
      ? BY_EXTENSION_TAG.get(descriptor.body[0])
      : BY_FORMAT_IDENTIFIER.get(formatIdentifierOf(descriptor)) ?? BY_DESCRIPTOR_TAG.get(descriptor.tag);
    if (format?.codec === "opus" && descriptors.some(isMultistreamOpus)) return audio("opus_multistream");
    if (format !== undefined) return format;
  }
  return UNKNOWN;
}
