import { Decoder } from "../../ffi/ffmpeg/avcodec.ts";
import { FfmpegError } from "../../ffi/ffmpeg/avutil.ts";
import { Frame } from "../../ffi/ffmpeg/frame.ts";
import { type PcmFormat, Resampler } from "../../ffi/ffmpeg/swresample.ts";
import { decoderNameOf } from "../transport/coded_frame.ts";

/** Turns audio frames of any codec, rate and layout, which may change at any frame, into one PCM format. */
export class AudioDecoder implements Disposable {
  readonly #frame = new Frame();
  #decoder: Decoder | null = null;
  #resampler: Resampler | null = null;

  constructor(private readonly format: PcmFormat) {}

  /** False if the frame is damaged. Call `receive` until it is null before sending the next. */
  send(codec: string, address: number, sizeBytes: number): boolean {
    const name = decoderNameOf(codec);
    if (this.#decoder?.name !== name) {
      this.#decoder?.[Symbol.dispose]();
      this.#decoder = null;
      this.#decoder = new Decoder(name);
    }
    return this.#decoder.send(address, sizeBytes, NaN);
  }

  /** For a frame that is not to be heard. One of LATM may hold the configuration of those that follow. */
  skip(codec: string, address: number, sizeBytes: number): void {
    if (codec !== "aac_latm") return;
    this.send(codec, address, sizeBytes);
    while (this.#decoder?.receive(this.#frame) === "frame");
  }

  /** The samples are valid until the next call. They play faster by `driftPpm`. */
  receive(driftPpm: number = 0): Uint8Array | null {
    const frame = this.#frame;
    while (this.#decoder?.receive(frame) === "frame") {
      try {
        if (!this.#resampler?.accepts(frame)) this.#closeResampler();
        this.#resampler ??= new Resampler(frame, this.format);
        if (driftPpm) this.#resampler.speedUp(driftPpm);
        const frames = this.#resampler.convert(frame);
        return this.#resampler.output.subarray(0, frames * this.format.channels * this.format.sampleBytes);
      } catch (error) {
        // A damaged header can name a layout that nothing can mix. The frame is then a gap.
        if (!(error instanceof FfmpegError)) throw error;
      }
    }
    return null;
  }

  /** Forgets the overlap with the frame before. */
  reset(): void {
    this.#decoder?.reset();
    this.#closeResampler();
  }

  #closeResampler(): void {
    this.#resampler?.[Symbol.dispose]();
    this.#resampler = null;
  }

  [Symbol.dispose](): void {
    this.#closeResampler();
    this.#decoder?.[Symbol.dispose]();
    this.#frame[Symbol.dispose]();
  }
}
