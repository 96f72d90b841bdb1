import { BitReader } from "../bit_reader.ts";
import { TICKS_PER_SECOND } from "../coded_frame.ts";
import { AAC_SAMPLE_RATES_HZ } from "./audio_header.ts";

const SBR = 5;
const PARAMETRIC_STEREO = 29;
/** Main, LC, SSR and LTP: the object types with a plain GASpecificConfig. */
const LAST_PLAIN_AAC = 4;

/**
 * How long each frame lasts, by the StreamMuxConfig (ISO/IEC 14496-3, 1.7.3) in the LOAS frame at `start`.
 * Null when the frame has none, or one that is not for a single AAC stream.
 */
export function latmDurationTicks(bytes: Uint8Array, start: number, end: number): number | null {
  const useSameStreamMux: boolean = bytes[start + 3] >= 0x80;
  if (useSameStreamMux) return null;
  const reader: BitReader = new BitReader(bytes, start + 3, end);
  reader.flag(); // useSameStreamMux
  const audioMuxVersion: number = reader.bits(1);
  if (audioMuxVersion === 1) {
    if (reader.flag()) return null; // audioMuxVersionA
    skipLatmValue(reader); // taraBufferFullness
  }
  reader.flag(); // allStreamsSameTimeFraming
  const subFrames: number = reader.bits(6) + 1; // numSubFrames
  if (reader.bits(7) !== 0) return null; // numProgram, numLayer
  if (audioMuxVersion === 1) skipLatmValue(reader); // ascLen

  let audioObjectType: number = reader.bits(5);
  // SBR doubles both the rate and the samples, so the core's figures give the duration.
  const coreRateHz: number = readSampleRateHz(reader);
  reader.bits(4); // channelConfiguration
  if (audioObjectType === SBR || audioObjectType === PARAMETRIC_STEREO) {
    readSampleRateHz(reader); // extensionSamplingFrequencyIndex
    audioObjectType = reader.bits(5);
  }
  const samples: number = reader.flag() ? 960 : 1024; // frameLengthFlag
  if (reader.overrun || coreRateHz === 0 || audioObjectType === 0 || audioObjectType > LAST_PLAIN_AAC) {
    return null;
  }
  return subFrames * samples * TICKS_PER_SECOND / coreRateHz;
}

function readSampleRateHz(reader: BitReader): number {
  const index: number = reader.bits(4); // samplingFrequencyIndex
  return index === 15 ? reader.bits(24) : AAC_SAMPLE_RATES_HZ[index] ?? 0;
}

function skipLatmValue(reader: BitReader): void {
  reader.bits(8 * (reader.bits(2) + 1));
}
