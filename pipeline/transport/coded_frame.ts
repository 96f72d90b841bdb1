/** The video codecs of broadcasts, for which hardware decoders are tried. */
export const HARDWARE_CODECS = ["mpeg2video", "h264", "hevc"] as const;
/** Video codecs, by FFmpeg's names. */
export const VIDEO_CODECS = [...HARDWARE_CODECS, "mpeg4"] as const;
/** Audio codecs, by FFmpeg's names. */
export const AUDIO_CODECS = ["mp2", "mp3", "ac3", "eac3", "aac", "aac_latm", "dts", "opus"] as const;

export type VideoCodec = typeof VIDEO_CODECS[number];
export type AudioCodec = typeof AUDIO_CODECS[number];

const PLAYABLE_CODECS: ReadonlySet<string> = new Set([...VIDEO_CODECS, ...AUDIO_CODECS]);

/** Whether the stream has pictures or sound in a codec that can be cut into frames. */
export function isPlayable(stream: { codec: string }): boolean {
  return PLAYABLE_CODECS.has(stream.codec);
}

/** FFmpeg names a decoder after its codec, with one exception. */
export function decoderNameOf(codec: string): string {
  return codec === "dts" ? "dca" : codec;
}

/** PTS and DTS count at this rate. */
export const TICKS_PER_SECOND = 90_000;
/** PTS and DTS have 33 bits. */
export const TIMESTAMP_WRAP_TICKS = 2 ** 33;

/** Any count of ticks, negative too, as the 33 bits of a PTS, DTS or PCR hold it. */
export function wrapTicks(ticks: number): number {
  return (ticks % TIMESTAMP_WRAP_TICKS + TIMESTAMP_WRAP_TICKS) % TIMESTAMP_WRAP_TICKS;
}

/**
 * One picture (both fields of it) or one audio frame, ready for a decoder.
 * The reader reuses the object and its bytes: copy what must outlive the call.
 */
export interface CodedFrame<Codec = string> {
  codec: Codec;
  bytes: Uint8Array;
  /** NaN for a picture that came without one. Audio frames always have one, counted on from the last PES. */
  ptsTicks: number;
  /** Equal to `ptsTicks` when the stream gives no DTS. */
  dtsTicks: number;
  /** Exact for audio; 0 for video. */
  durationTicks: number;
  /** A decoder can start here. Always true for audio. */
  keyframe: boolean;
  /** Data was lost, or the reader was reset or moved to another PID, since the frame before. */
  afterLoss: boolean;
  /** Its PTS is its place in a file, so a long step is a gap or a held picture, and no discontinuity. */
  exactTime?: boolean;
}

/** Of all the counts of ticks that have the same 33 bits as `ticks`, the nearest to `nearTicks`. */
export function unwrapTicks(ticks: number, nearTicks: number): number {
  return ticks - Math.round((ticks - nearTicks) / TIMESTAMP_WRAP_TICKS) * TIMESTAMP_WRAP_TICKS;
}
