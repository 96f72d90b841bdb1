// From the framing of MP4 and Matroska to that of a broadcast: start codes for video, and ADTS for AAC.
import { joinBytes, uint16At } from "../../transport/bytes.ts";

/** Returns new memory. */
export type Reframer = (bytes: Uint8Array, keyframe: boolean) => Uint8Array;

const START_CODE = Uint8Array.of(0, 0, 0, 1);
const CONFIGURATION_VERSION = 1;
const ADTS_HEADER_BYTES = 7;
const MAX_ADTS_FRAME_BYTES = 2 ** 13 - 1;
const [AAC_LTP, AAC_SBR, AAC_PS] = [4, 5, 29];
const MAX_FREQUENCY_INDEX = 12;

interface NalConfiguration {
  lengthBytes: number;
  /** Each behind a start code. */
  parameterSets: Uint8Array[];
}

/** Takes `count` units that each follow a 16-bit length, and returns the offset after them. */
function takeUnits(record: Uint8Array, at: number, count: number, into: Uint8Array[]): number {
  for (; count > 0 && at + 2 <= record.length; count--) {
    const end = at + 2 + uint16At(record, at);
    into.push(START_CODE, record.subarray(at + 2, end));
    at = end;
  }
  return at;
}

/** AVCDecoderConfigurationRecord, ISO 14496-15 5.3.3.1. */
function readAvcC(record: Uint8Array): NalConfiguration {
  const parameterSets: Uint8Array[] = [];
  const ppsCountAt = takeUnits(record, 6, record[5] & 0x1f, parameterSets);
  takeUnits(record, ppsCountAt + 1, record[ppsCountAt], parameterSets);
  return { lengthBytes: (record[4] & 3) + 1, parameterSets };
}

/** HEVCDecoderConfigurationRecord, ISO 14496-15 8.3.3.1. */
function readHvcC(record: Uint8Array): NalConfiguration {
  const parameterSets: Uint8Array[] = [];
  for (let arrays = record[22], at = 23; arrays > 0; arrays--) {
    at = takeUnits(record, at + 3, uint16At(record, at + 1), parameterSets);
  }
  return { lengthBytes: (record[21] & 3) + 1, parameterSets };
}

function annexBReframer(codec: string, record: Uint8Array): Reframer {
  const { lengthBytes, parameterSets } = codec === "h264" ? readAvcC(record) : readHvcC(record);
  const header = joinBytes(parameterSets);
  // An access unit delimiter would have to come before the parameter sets, and no decoder needs one.
  const isDelimiter = (first: number): boolean => codec === "h264" ? (first & 0x1f) === 9 : first >> 1 === 35;
  return (bytes, keyframe) => {
    const parts = keyframe ? [header] : [];
    for (let at = 0; at + lengthBytes < bytes.length;) {
      let sizeBytes = 0;
      for (const end = at + lengthBytes; at < end; at++) sizeBytes = sizeBytes * 256 + bytes[at];
      if (sizeBytes && !isDelimiter(bytes[at])) parts.push(START_CODE, bytes.subarray(at, at + sizeBytes));
      at += sizeBytes;
    }
    return joinBytes(parts);
  };
}

/** Every keyframe gets the parameter sets, so that a decoder can start at any. Null for a codec with no start codes. */
export function videoReframer(codec: string, extradata: Uint8Array = new Uint8Array(0)): Reframer | null {
  const hasNalUnits = codec === "h264" || codec === "hevc";
  // Early HEVC files have version 0, which a start code's second byte tells apart.
  const isRecord = extradata[0] === CONFIGURATION_VERSION || extradata[1] > 0;
  if (hasNalUnits && isRecord) return annexBReframer(codec, extradata);
  if (!hasNalUnits && codec !== "mpeg2video" && codec !== "mpeg4") return null;
  return (bytes, keyframe) => joinBytes(keyframe ? [extradata, bytes] : [bytes]);
}

/** `config` is an AudioSpecificConfig, ISO 14496-3 1.6.2.1. Null if ADTS cannot describe it. */
export function adtsReframer(config: Uint8Array): Reframer | null {
  const frequencyIndex = uint16At(config, 0) >> 7 & 15;
  const channelConfiguration = config[1] >> 3 & 15;
  let objectType = config[0] >> 3;
  // ADTS names the core codec, which follows the extension's frequency. A decoder finds SBR and PS by itself.
  if (objectType === AAC_SBR || objectType === AAC_PS) objectType = config[2] >> 2 & 31;
  if (objectType < 1 || objectType > AAC_LTP || frequencyIndex > MAX_FREQUENCY_INDEX) return null;
  if (channelConfiguration < 1 || channelConfiguration > 7) return null;
  return (bytes) => {
    const payload = bytes.subarray(0, MAX_ADTS_FRAME_BYTES - ADTS_HEADER_BYTES);
    const frameLength = ADTS_HEADER_BYTES + payload.length;
    // ISO 13818-7 6.2: no CRC, a variable bit rate, one raw data block.
    const header = Uint8Array.of(
      0xff,
      0xf1,
      objectType - 1 << 6 | frequencyIndex << 2 | channelConfiguration >> 2,
      channelConfiguration << 6 | frameLength >> 11,
      frameLength >> 3,
      frameLength << 5 | 0x1f,
      0xfc,
    );
    return joinBytes([header, payload]);
  };
}
