// Short fades, so that sound which is cut in mid-wave does not click.

export const FADE_US = 5000;

/** Scales interleaved PCM in place. Frame `index` gets the gain `(first + step * index)`, kept between 0 and 1. */
export function ramp(
  pcm: Uint8Array,
  { channels, sampleBytes }: { channels: number; sampleBytes: 2 | 4 },
  first: number,
  step: number,
): void {
  const Samples = sampleBytes === 2 ? Int16Array : Int32Array;
  const samples = new Samples(pcm.buffer as ArrayBuffer, pcm.byteOffset, pcm.length / sampleBytes);
  for (let index = 0; index < samples.length; index++) {
    samples[index] *= Math.max(0, Math.min(1, first + step * Math.floor(index / channels)));
  }
}
