import { uint16At } from "../bytes.ts";
import type { AudioCodec } from "../coded_frame.ts";

/** Enough for any header that `readAudioHeader` reads. */
export const AUDIO_HEADER_BYTES = 7;

export interface AudioHeader {
  codec: AudioCodec;
  frameBytes: number;
  /** 0 for LATM, where the StreamMuxConfig has it. */
  sampleRateHz: number;
  /** 0 for LATM. */
  samples: number;
  /** An E-AC-3 or DTS-HD substream that covers the same time as the frame before it. */
  extendsPrevious: boolean;
}

/** How the audio framer finds frames. */
export interface AudioSyntax {
  headerBytes: number;
  readHeader(bytes: Uint8Array, at: number): AudioHeader | null;
}

/** MPEG audio, AAC, AC-3 and E-AC-3, which broadcasters mislabel and change between. */
export const BROADCAST_SYNTAX: AudioSyntax = { headerBytes: AUDIO_HEADER_BYTES, readHeader: readAudioHeader };

/** By sampling_frequency_index. */
export const AAC_SAMPLE_RATES_HZ: readonly number[] = [
  ...[96_000, 88_200, 64_000, 48_000, 44_100, 32_000, 24_000, 22_050, 16_000, 12_000, 11_025, 8000, 7350],
];
const MPEG_1_SAMPLE_RATES_HZ: readonly number[] = [44_100, 48_000, 32_000];
const AC3_SAMPLE_RATES_HZ: readonly number[] = [48_000, 44_100, 32_000];

/** By layer, then by bitrate_index - 1. */
const MPEG_1_KBPS: readonly (readonly number[])[] = [
  [32, 64, 96, 128, 160, 192, 224, 256, 288, 320, 352, 384, 416, 448],
  [32, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320, 384],
  [32, 40, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320],
];
/** Layer I, then layers II and III. */
const MPEG_2_KBPS: readonly (readonly number[])[] = [
  [32, 48, 56, 64, 80, 96, 112, 128, 144, 160, 176, 192, 224, 256],
  [8, 16, 24, 32, 40, 48, 56, 64, 80, 96, 112, 128, 144, 160],
];
/** By frmsizecod / 2. */
const AC3_KBPS: readonly number[] = [
  ...[32, 40, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320, 384, 448, 512, 576, 640],
];

// The first 16 bits of a frame, and which of them are fixed.
const AC3_SYNCWORD = 0x0b77;
/** Twelve ones, any ID, and layer 0. */
const ADTS_SYNCWORD = 0xfff0;
const ADTS_SYNC_MASK = 0xfff6;
const MPEG_SYNCWORD = 0xffe0;
const LOAS_SYNCWORD = 0x2b7 << 5;
const ELEVEN_BIT_SYNC_MASK = 0xffe0;
const LOAS_HEADER_BYTES = 3;
const MAX_AC3_BSID = 10;
const MAX_EAC3_BSID = 16;

/**
 * Reads the header of any broadcast codec. Their sync words differ, so no PMT is needed.
 * Null is expected while searching for a frame, and means damage only where a frame was due.
 */
export function readAudioHeader(bytes: Uint8Array, at: number): AudioHeader | null {
  const syncWord: number = uint16At(bytes, at);
  let header: AudioHeader | null = null;
  if (syncWord === AC3_SYNCWORD) {
    header = bsidAt(bytes, at) > MAX_AC3_BSID ? readEac3(bytes, at) : readAc3(bytes, at);
  } else if ((syncWord & ADTS_SYNC_MASK) === ADTS_SYNCWORD) header = readAdts(bytes, at);
  else if ((syncWord & ELEVEN_BIT_SYNC_MASK) === MPEG_SYNCWORD) header = readMpeg(bytes, at);
  else if ((syncWord & ELEVEN_BIT_SYNC_MASK) === LOAS_SYNCWORD) header = readLoas(bytes, at);
  return header !== null && header.frameBytes >= AUDIO_HEADER_BYTES ? header : null;
}

/** Whether `next` can follow `first` in one stream. E-AC-3 substreams may extend an AC-3 frame. */
export function continuesStream(first: AudioHeader, next: AudioHeader): boolean {
  if (next.codec === "dts" && next.extendsPrevious) return true;
  return first.sampleRateHz === next.sampleRateHz &&
    (first.codec === next.codec || (first.codec === "ac3" && next.extendsPrevious));
}

function frame(codec: AudioCodec, frameBytes: number, sampleRateHz: number, samples: number): AudioHeader {
  return { codec, frameBytes, sampleRateHz, samples, extendsPrevious: false };
}

/** AudioSyncStream(): ISO/IEC 14496-3, 1.7.2. */
function readLoas(bytes: Uint8Array, at: number): AudioHeader {
  const audioMuxLengthBytes: number = uint16At(bytes, at + 1) & 0x1fff;
  return frame("aac_latm", LOAS_HEADER_BYTES + audioMuxLengthBytes, 0, 0);
}

/** header(): ISO/IEC 11172-3, 2.4.1.3. The free format (bitrate_index 0) is legal, but not supported. */
function readMpeg(bytes: Uint8Array, at: number): AudioHeader | null {
  const version: number = bytes[at + 1] >> 3 & 3; // 3 is MPEG-1, 2 is MPEG-2, 0 is "2.5"
  const layer: number = 4 - (bytes[at + 1] >> 1 & 3);
  const bitrateIndex: number = bytes[at + 2] >> 4;
  const samplingFrequencyIndex: number = bytes[at + 2] >> 2 & 3;
  const padding: number = bytes[at + 2] >> 1 & 1;
  if (
    version === 1 || layer === 4 || bitrateIndex === 0 || bitrateIndex === 15 ||
    samplingFrequencyIndex === 3
  ) {
    return null;
  }
  const isMpeg1: boolean = version === 3;
  const sampleRateHz: number = MPEG_1_SAMPLE_RATES_HZ[samplingFrequencyIndex] /
    (isMpeg1 ? 1 : version === 2 ? 2 : 4);
  const kbps: number =
    (isMpeg1 ? MPEG_1_KBPS[layer - 1] : MPEG_2_KBPS[layer === 1 ? 0 : 1])[bitrateIndex - 1];
  const samples: number = layer === 1 ? 384 : layer === 3 && !isMpeg1 ? 576 : 1152;
  const slotBytes: number = layer === 1 ? 4 : 1;
  const slots: number = Math.floor(samples * kbps * 125 / slotBytes / sampleRateHz) + padding;
  return frame(layer === 3 ? "mp3" : "mp2", slots * slotBytes, sampleRateHz, samples);
}

/** adts_fixed_header() and adts_variable_header(): ISO/IEC 13818-7, 6.2. */
function readAdts(bytes: Uint8Array, at: number): AudioHeader | null {
  const samplingFrequencyIndex: number = bytes[at + 2] >> 2 & 0x0f;
  if (samplingFrequencyIndex >= AAC_SAMPLE_RATES_HZ.length) return null;
  const frameLength: number = (bytes[at + 3] & 3) << 11 | uint16At(bytes, at + 4) >> 5;
  const numberOfRawDataBlocksInFrame: number = bytes[at + 6] & 3;
  return frame(
    "aac",
    frameLength,
    AAC_SAMPLE_RATES_HZ[samplingFrequencyIndex],
    1024 * (1 + numberOfRawDataBlocksInFrame),
  );
}

/** bsid has the same place in AC-3 and E-AC-3, so that it can say which of them a frame is. */
function bsidAt(bytes: Uint8Array, at: number): number {
  return bytes[at + 5] >> 3;
}

/** syncinfo(): ATSC A/52, 5.3.1. */
function readAc3(bytes: Uint8Array, at: number): AudioHeader | null {
  const fscod: number = bytes[at + 4] >> 6;
  const frmsizecod: number = bytes[at + 4] & 0x3f;
  if (fscod === 3 || frmsizecod >> 1 >= AC3_KBPS.length) return null;
  const sampleRateHz: number = AC3_SAMPLE_RATES_HZ[fscod];
  const padding: number = sampleRateHz === 44_100 ? frmsizecod & 1 : 0;
  const words: number = Math.floor(AC3_KBPS[frmsizecod >> 1] * 96_000 / sampleRateHz) + padding;
  // bsid 9 and 10 halve and quarter the sample rate.
  return frame("ac3", 2 * words, sampleRateHz >> Math.max(0, bsidAt(bytes, at) - 8), 1536);
}

/** bsi(): ATSC A/52, annex E. */
function readEac3(bytes: Uint8Array, at: number): AudioHeader | null {
  const strmtyp: number = bytes[at + 2] >> 6;
  const substreamid: number = bytes[at + 2] >> 3 & 7;
  const frmsiz: number = uint16At(bytes, at + 2) & 0x07ff;
  const fscod: number = bytes[at + 4] >> 6;
  const numblkscod: number = bytes[at + 4] >> 4 & 3; // fscod2 when fscod is 3
  if (strmtyp === 3 || bsidAt(bytes, at) > MAX_EAC3_BSID || (fscod === 3 && numblkscod === 3)) return null;
  return {
    codec: "eac3",
    frameBytes: 2 * (1 + frmsiz),
    sampleRateHz: fscod === 3 ? AC3_SAMPLE_RATES_HZ[numblkscod] / 2 : AC3_SAMPLE_RATES_HZ[fscod],
    samples: 256 * (fscod === 3 || numblkscod === 3 ? 6 : numblkscod + 1),
    extendsPrevious: strmtyp === 1 || substreamid !== 0,
  };
}
