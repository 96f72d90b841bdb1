// DTS Coherent Acoustics: ETSI TS 102 114.
import { BitReader } from "../bit_reader.ts";
import { uint16At } from "../bytes.ts";
import type { AudioHeader, AudioSyntax } from "./audio_header.ts";

/** Enough for the core's SFREQ, and for an extension substream's nuExtSSFsize. */
const DTS_HEADER_BYTES = 10;
const SYNC_BYTES = 4;
const CORE_SYNC = 0x7ffe8001;
const EXTENSION_SYNC = 0x64582025;
const MIN_CORE_BYTES = 96;
/** By SFREQ. 0 is invalid. */
const SAMPLE_RATES_HZ: readonly number[] = [
  ...[0, 8000, 16_000, 32_000, 0, 0, 11_025, 22_050, 44_100, 0, 0, 12_000, 24_000, 48_000, 0, 0],
];

export const DTS_SYNTAX: AudioSyntax = { headerBytes: DTS_HEADER_BYTES, readHeader };

/** Whether a core frame starts here. */
export function startsDts(bytes: Uint8Array, at: number, end: number): boolean {
  return at + DTS_HEADER_BYTES <= end && readHeader(bytes, at)?.extendsPrevious === false;
}

function readHeader(bytes: Uint8Array, at: number): AudioHeader | null {
  const sync: number = uint16At(bytes, at) << 16 | uint16At(bytes, at + 2);
  if (sync !== CORE_SYNC && sync !== EXTENSION_SYNC) return null;
  const reader: BitReader = new BitReader(bytes, at + SYNC_BYTES, at + DTS_HEADER_BYTES);
  return sync === CORE_SYNC ? readCore(reader) : readExtension(reader);
}

/** The core's frame header: 5.3.1. */
function readCore(reader: BitReader): AudioHeader | null {
  reader.bits(7); // FTYPE, SHORT, CPF
  const samples: number = 32 * (reader.bits(7) + 1); // NBLKS
  const frameBytes: number = reader.bits(14) + 1; // FSIZE
  reader.bits(6); // AMODE
  const sampleRateHz: number = SAMPLE_RATES_HZ[reader.bits(4)];
  if (sampleRateHz === 0 || frameBytes < MIN_CORE_BYTES) return null;
  return { codec: "dts", frameBytes, sampleRateHz, samples, extendsPrevious: false };
}

/** The header of an extension substream, which DTS-HD puts after each core frame: 7.4.1. */
function readExtension(reader: BitReader): AudioHeader | null {
  reader.bits(10); // UserDefinedBits, nExtSSIndex
  const isLong: boolean = reader.flag(); // bHeaderSizeType
  reader.bits(isLong ? 12 : 8); // nuExtSSHeaderSize
  const frameBytes: number = reader.bits(isLong ? 20 : 16) + 1;
  if (frameBytes < DTS_HEADER_BYTES) return null;
  return { codec: "dts", frameBytes, sampleRateHz: 0, samples: 0, extendsPrevious: true };
}
