import { Decoder } from "../../ffi/ffmpeg/avcodec.ts";
import { FfmpegError } from "../../ffi/ffmpeg/avutil.ts";
import { Frame } from "../../ffi/ffmpeg/frame.ts";
import { type PcmFormat, Resampler } from "../../ffi/ffmpeg/swresample.ts";
import { decoderNameOf } from "../transport/coded_frame.ts";
import type { DecoderSetup } from "../types/decoder_setup.ts";

/** Turns audio frames of any codec, rate and layout, which may change at any frame, into one PCM format. */
export class AudioDecoder implements Disposable {
  readonly #frame = new Frame();
  #decoder: Decoder | null = null;
  #setup: DecoderSetup | undefined;
  #resampler: Resampler | null = null;

  constructor(private readonly format: PcmFormat) {}

  /** False if the frame is damaged. Call `receive` until it is null before sending the next. */
  send(codec: string, address: number, sizeBytes: number, setup?: DecoderSetup): boolean {
    const name = setup?.decoder ?? decoderNameOf(codec);
    if (this.#decoder?.name !== name || setup !== this.#setup) {
      this.#decoder?.[Symbol.dispose]();
      this.#decoder = null;
      this.#setup = setup;
      // The times say which samples are priming, so the decoder must not drop them. But what newer FFmpegs make of
      // the first Vorbis packet, at the start or after a seek, lacks its overlap and is never to be heard.
      const options = setup && name !== "vorbis" ? { flags2: "+skip_manual" } : undefined;
      this.#decoder = new Decoder(name, options, {}, setup?.parameters);
    }
    return this.#decoder.send(address, sizeBytes, NaN);
  }

  /** For a frame that is not to be heard. Those that follow may need it: LATM's configuration, or a file's priming. */
  skip(codec: string, address: number, sizeBytes: number, setup?: DecoderSetup): void {
    if (codec !== "aac_latm" && !setup) return;
    this.send(codec, address, sizeBytes, setup);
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
