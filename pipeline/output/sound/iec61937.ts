// AC-3 and E-AC-3 packed as 16-bit stereo, for an amplifier to decode (IEC 61937-3).
import { readAudioHeader } from "../../transport/audio/audio_header.ts";

/** Each burst carries six blocks of 256 samples. */
const BURST_SAMPLES = 1536;
const PREAMBLE_BYTES = 8;
const [SYNC_WORD_1, SYNC_WORD_2] = [0xf872, 0x4e1f];
const DATA_TYPES = { ac3: 1, eac3: 21 };
/** Timestamps wander this much without a frame being lost. */
const WANDER_US = 10_000;
export const LINK_FRAME_BYTES = 4;

/** One codec at one sample rate, and the link that it needs. */
export interface Bitstream {
  codec: keyof typeof DATA_TYPES;
  sampleRateHz: number;
  linkRateHz: number;
  /** From the start of one burst to the next. */
  periodBytes: number;
  periodUs: number;
}

function bitstream(codec: Bitstream["codec"], sampleRateHz: number): Bitstream {
  const speed = codec === "eac3" ? 4 : 1;
  return {
    codec,
    sampleRateHz,
    linkRateHz: speed * sampleRateHz,
    periodBytes: speed * BURST_SAMPLES * LINK_FRAME_BYTES,
    periodUs: BURST_SAMPLES * 1e6 / sampleRateHz,
  };
}

/** The others would need a rate that HDMI does not have. */
const BITSTREAMS = [
  ...[48_000, 44_100, 32_000].map((rateHz) => bitstream("ac3", rateHz)),
  ...[48_000, 44_100].map((rateHz) => bitstream("eac3", rateHz)),
];

/** Always the same object for the same kind of frame, or null if it cannot be passed through. */
export function bitstreamOf(codec: string, bytes: Uint8Array, at: number): Bitstream | null {
  const rateHz = readAudioHeader(bytes, at)?.sampleRateHz;
  return BITSTREAMS.find((known) => known.codec === codec && known.sampleRateHz === rateHz) ?? null;
}

/** Gathers frames, each with its substreams, into bursts. */
export class BurstPacker {
  /** The latest burst with its stuffing, as little-endian words. */
  readonly burst: Uint8Array;
  /** Of its first frame. */
  timeUs = NaN;
  readonly #words: Uint16Array;
  #payloadBytes = 0;
  #samples = 0;

  constructor(private readonly bitstream: Bitstream) {
    this.burst = new Uint8Array(bitstream.periodBytes);
    this.#words = new Uint16Array(this.burst.buffer);
  }

  reset(): void {
    this.#samples = 0;
  }

  /** "refused": the frame fits no burst, and is lost with those that were gathered. */
  add(frame: Uint8Array, timeUs: number): "whole" | "partial" | "refused" {
    const { codec, sampleRateHz, periodBytes } = this.bitstream;
    const samples = readAudioHeader(frame, 0)?.samples;
    if (!samples) return "refused";
    const followsOn = Math.abs(timeUs - this.timeUs - this.#samples * 1e6 / sampleRateHz) < WANDER_US;
    if (this.#samples === 0 || !followsOn || this.#samples + samples > BURST_SAMPLES) {
      this.#samples = this.#payloadBytes = 0;
      this.timeUs = timeUs;
    }
    const start = PREAMBLE_BYTES + this.#payloadBytes;
    if (start + frame.length > periodBytes) {
      this.reset();
      return "refused";
    }
    // A frame is a whole number of big-endian words.
    for (let index = 0; index < frame.length; index++) this.burst[start + (index ^ 1)] = frame[index];
    this.#payloadBytes += frame.length;
    this.#samples += samples;
    if (this.#samples < BURST_SAMPLES) return "partial";

    this.burst.fill(0, start + frame.length);
    // AC-3 also names its kind of service (bsmod), and counts in bits.
    this.#words.set(
      codec === "ac3"
        ? [SYNC_WORD_1, SYNC_WORD_2, DATA_TYPES.ac3 | (frame[5] & 7) << 8, 8 * this.#payloadBytes]
        : [SYNC_WORD_1, SYNC_WORD_2, DATA_TYPES.eac3, this.#payloadBytes],
    );
    this.reset();
    return "whole";
  }
}
