/** A cubic curve approximates perceived loudness: 50% is -18 dB. */
export function gainOf(volumePercent: number): number {
  return (volumePercent / 100) ** 3;
}

/** Scales interleaved PCM into a buffer of its own, so that the decoded sound stays as it was. */
export class Attenuator {
  #scaled = new ArrayBuffer(0);

  constructor(private readonly sampleBytes: 2 | 4) {}

  /** The result is valid until the next call. */
  apply(pcm: Uint8Array<ArrayBuffer>, gain: number): Uint8Array<ArrayBuffer> {
    if (gain === 1) return pcm;
    if (this.#scaled.byteLength < pcm.length) this.#scaled = new ArrayBuffer(pcm.length);
    const Samples = this.sampleBytes === 2 ? Int16Array : Int32Array;
    const from = new Samples(pcm.buffer, pcm.byteOffset, pcm.length / this.sampleBytes);
    const to = new Samples(this.#scaled);
    for (let index = 0; index < from.length; index++) to[index] = Math.round(from[index] * gain);
    return new Uint8Array(this.#scaled, 0, pcm.length);
  }
}
