import { type PcmRequest, XRUN } from "../../../ffi/alsa.ts";
import type { PcmFormat } from "../../../ffi/ffmpeg/swresample.ts";

/** What the audio thread needs of a card. `Pcm` is the real one, and documents the members. */
export interface SoundCard extends Disposable {
  readonly format: PcmFormat;
  readonly bufferUs: number;
  readonly roomFrames: number;
  readonly delayFrames: number;
  readChannelMap(): string[];
  measure(): boolean;
  write(samples: Uint8Array<ArrayBuffer>, frames: number): number;
  reset(): void;
}

/** Long enough to ride out a busy moment, and well inside the buffering threshold. */
export const CARD_REQUEST = { rateHz: 48_000, channels: 2, bufferUs: 200_000, periodUs: 25_000 } as const;

/** Consumes samples in real time, and runs dry as a real card does. */
export class SimulatedSoundCard implements SoundCard {
  readonly format: PcmFormat;
  readonly bufferUs: number = CARD_REQUEST.bufferUs;
  #startedUs = NaN;
  #writtenFrames = 0;
  delayFrames = 0;

  constructor(private readonly nowUs: () => number, { rateHz, channels }: PcmRequest = CARD_REQUEST) {
    this.format = { rateHz, channels, sampleBytes: 2 };
  }

  readChannelMap(): string[] {
    return [];
  }

  get roomFrames(): number {
    return this.bufferUs * this.format.rateHz / 1e6 - this.delayFrames;
  }

  measure(): boolean {
    const playedFrames = Math.floor((this.nowUs() - this.#startedUs) * this.format.rateHz / 1e6) || 0;
    this.delayFrames = Math.max(0, this.#writtenFrames - playedFrames);
    return playedFrames <= this.#writtenFrames;
  }

  write(_samples: Uint8Array, frames: number): number {
    if (!this.measure()) return XRUN;
    if (this.#writtenFrames === 0) this.#startedUs = this.nowUs();
    const taken = Math.min(frames, this.roomFrames);
    this.#writtenFrames += taken;
    return taken;
  }

  reset(): void {
    this.#startedUs = NaN;
    this.#writtenFrames = 0;
  }

  [Symbol.dispose](): void {}
}
