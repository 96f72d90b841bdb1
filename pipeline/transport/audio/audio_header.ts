import { uint16At } from "../bytes.ts";
import type { AudioCodec } from "../coded_frame.ts";

/** Enough to read any of the headers. */
export const AUDIO_HEADER_BYTES = 7;

export interface AudioHeader {
  codec: AudioCodec;
  frameBytes: number;
  /** 0 for LATM, where the StreamMuxConfig has it. */
  sampleRateHz: number;
  /** 0 for LATM. */
  samples: number;
  /** An E-AC-3 substream that covers the same time as the frame before it. */
  extendsPrevious: boolean;
}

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

/** Reads the header of any supported codec. Their sync words differ, so no PMT is needed. */
export function readAudioHeader(bytes: Uint8Array, at: number): AudioHeader | null {
  const syncWord: number = uint16At(bytes, at);
  let header: AudioHeader | null = null;
  if (syncWord === 0x0b77) header = bytes[at + 5] >> 3 > 10 ? readEac3(bytes, at) : readAc3(bytes, at);
  else if ((syncWord & 0xfff6) === 0xfff0) header = readAdts(bytes, at);
  else if ((syncWord & 0xffe0) === 0xffe0) header = readMpeg(bytes, at);
  else if ((syncWord & 0xffe0) === 0x56e0) {
    header = frame("aac_latm", 3 + (uint16At(bytes, at + 1) & 0x1fff), 0, 0);
  }
  return header !== null && header.frameBytes >= AUDIO_HEADER_BYTES ? header : null;
}

/** Whether `next` can follow `first` in one stream. E-AC-3 substreams may extend an AC-3 frame. */
export function continuesStream(first: AudioHeader, next: AudioHeader): boolean {
  return first.sampleRateHz === next.sampleRateHz &&
    (first.codec === next.codec || (first.codec === "ac3" && next.extendsPrevious));
}

function frame(codec: AudioCodec, frameBytes: number, sampleRateHz: number, samples: number): AudioHeader {
  return { codec, frameBytes, sampleRateHz, samples, extendsPrevious: false };
}

function readMpeg(bytes: Uint8Array, at: number): AudioHeader | null {
  const version: number = bytes[at + 1] >> 3 & 3; // 3 is MPEG-1, 2 is MPEG-2, 0 is "2.5"
  const layer: number = 4 - (bytes[at + 1] >> 1 & 3);
  const bitrateIndex: number = bytes[at + 2] >> 4;
  const rateIndex: number = bytes[at + 2] >> 2 & 3;
  const padding: number = bytes[at + 2] >> 1 & 1;
  if (version === 1 || layer === 4 || bitrateIndex === 0 || bitrateIndex === 15 || rateIndex === 3) {
    return null;
  }
  const isMpeg1: boolean = version === 3;
  const sampleRateHz: number = MPEG_1_SAMPLE_RATES_HZ[rateIndex] / (isMpeg1 ? 1 : version === 2 ? 2 : 4);
  const kbps: number =
    (isMpeg1 ? MPEG_1_KBPS[layer - 1] : MPEG_2_KBPS[layer === 1 ? 0 : 1])[bitrateIndex - 1];
  const samples: number = layer === 1 ? 384 : layer === 3 && !isMpeg1 ? 576 : 1152;
  const slotBytes: number = layer === 1 ? 4 : 1;
  const slots: number = Math.floor(samples * kbps * 125 / slotBytes / sampleRateHz) + padding;
  return frame(layer === 3 ? "mp3" : "mp2", slots * slotBytes, sampleRateHz, samples);
}

function readAdts(bytes: Uint8Array, at: number): AudioHeader | null {
  const rateIndex: number = bytes[at + 2] >> 2 & 0x0f;
  if (rateIndex >= AAC_SAMPLE_RATES_HZ.length) return null;
  const frameBytes: number = (bytes[at + 3] & 3) << 11 | uint16At(bytes, at + 4) >> 5;
  return frame("aac", frameBytes, AAC_SAMPLE_RATES_HZ[rateIndex], 1024 * (1 + (bytes[at + 6] & 3)));
}

function readAc3(bytes: Uint8Array, at: number): AudioHeader | null {
  const fscod: number = bytes[at + 4] >> 6;
  const frmsizecod: number = bytes[at + 4] & 0x3f;
  if (fscod === 3 || frmsizecod >> 1 >= AC3_KBPS.length) return null;
  const sampleRateHz: number = AC3_SAMPLE_RATES_HZ[fscod];
  const padding: number = sampleRateHz === 44_100 ? frmsizecod & 1 : 0;
  const words: number = Math.floor(AC3_KBPS[frmsizecod >> 1] * 96_000 / sampleRateHz) + padding;
  // bsid 9 and 10 halve and quarter the sample rate.
  return frame("ac3", 2 * words, sampleRateHz >> Math.max(0, (bytes[at + 5] >> 3) - 8), 1536);
}

function readEac3(bytes: Uint8Array, at: number): AudioHeader | null {
  const strmtyp: number = bytes[at + 2] >> 6;
  const substreamid: number = bytes[at + 2] >> 3 & 7;
  const fscod: number = bytes[at + 4] >> 6;
  const numblkscod: number = bytes[at + 4] >> 4 & 3; // fscod2 when fscod is 3
  if (strmtyp === 3 || bytes[at + 5] >> 3 > 16 || (fscod === 3 && numblkscod === 3)) return null;
  return {
    codec: "eac3",
    frameBytes: 2 * (1 + (uint16At(bytes, at + 2) & 0x07ff)),
    sampleRateHz: fscod === 3 ? AC3_SAMPLE_RATES_HZ[numblkscod] / 2 : AC3_SAMPLE_RATES_HZ[fscod],
    samples: 256 * (fscod === 3 || numblkscod === 3 ? 6 : numblkscod + 1),
    extendsPrevious: strmtyp === 1 || substreamid !== 0,
  };
}
