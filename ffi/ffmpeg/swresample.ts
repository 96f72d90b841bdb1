import { lazy } from "../library.ts";
import { addressOfBytes, cString, Struct } from "../memory.ts";
import { avutil, check, FfmpegError } from "./avutil.ts";
import type { FrameView } from "./frame.ts";
import { openFfmpegLibrary, release } from "./release.ts";

const SYMBOLS = {
  // SwrContext **, const AVChannelLayout *out, int out_fmt, int out_rate,
  // const AVChannelLayout *in, int in_fmt, int in_rate, int log_offset, void *log_ctx
  swr_alloc_set_opts2: {
    parameters: ["pointer", "pointer", "i32", "i32", "pointer", "i32", "i32", "i32", "pointer"],
    result: "i32",
  },
  swr_init: { parameters: ["pointer"], result: "i32" }, // SwrContext *
  // SwrContext *, int sample_delta, int compensation_distance
  swr_set_compensation: { parameters: ["pointer", "i32", "i32"], result: "i32" },
  swr_free: { parameters: ["pointer"], result: "void" }, // SwrContext **
  // SwrContext *, uint8_t *const *out, int out_count, const uint8_t *const *in, int in_count
  swr_convert: { parameters: ["pointer", "pointer", "i32", "pointer", "i32"], result: "i32" },
} as const;

const swresample = lazy(() => openFfmpegLibrary("swresample", SYMBOLS));

/** The longest frame in a broadcast, 2048 samples at 7350 Hz, lasts 0.28 s. */
const USUAL_CAPACITY_SECONDS = 0.3;
/** FLAC's longest at 44.1 kHz lasts 1.49 s. */
const MAX_CAPACITY_SECONDS = 1.55;
/** For what the filter holds back, and for following a clock. */
const SLACK_SECONDS = 0.02;

/** Interleaved signed little-endian samples. A "frame" of PCM is one sample for each channel. */
export interface PcmFormat {
  rateHz: number;
  channels: number;
  sampleBytes: 2 | 4;
}

/** Resamples and mixes decoded sound of one format into `PcmFormat`. */
export class Resampler implements Disposable {
  readonly #reference = Struct.zeroed(8);
  readonly #outputPlanes = Struct.zeroed(8);
  readonly #context: Deno.PointerValue;
  readonly #input: Pick<FrameView, "format" | "sampleRateHz" | "channelCount" | "channelMask">;
  readonly #capacitySeconds: number;
  readonly #capacityFrames: number;
  /** The result of the last `convert`. */
  readonly output: Uint8Array;

  constructor(like: FrameView, { rateHz, channels, sampleBytes }: PcmFormat) {
    const { format, sampleRateHz, channelCount, channelMask } = like;
    this.#input = { format, sampleRateHz, channelCount, channelMask };
    this.#capacitySeconds = Math.max(USUAL_CAPACITY_SECONDS, like.sampleCount / sampleRateHz + SLACK_SECONDS);
    if (!(this.#capacitySeconds <= MAX_CAPACITY_SECONDS)) {
      throw new FfmpegError("A frame of sound is too long");
    }
    this.#capacityFrames = Math.ceil(rateHz * this.#capacitySeconds);
    this.output = new Uint8Array(this.#capacityFrames * channels * sampleBytes);
    this.#outputPlanes.setI64(0, addressOfBytes(this.output));

    const outputLayout = Struct.zeroed(release().avutil.AVChannelLayout.sizeof);
    avutil().av_channel_layout_default(outputLayout.pointer, channels);
    try {
      check(
        "make a resampler",
        swresample().swr_alloc_set_opts2(
          this.#reference.pointer,
          outputLayout.pointer,
          avutil().av_get_sample_fmt(cString(sampleBytes === 2 ? "s16" : "s32")),
          rateHz,
          like.struct.addressOf(release().avutil.AVFrame.ch_layout),
          format,
          sampleRateHz,
          0,
          null,
        ),
      );
      this.#context = this.#reference.pointerAt(0);
      check(`resample ${channelCount} channels at ${sampleRateHz} Hz`, swresample().swr_init(this.#context));
    } catch (error) {
      this[Symbol.dispose]();
      throw error;
    }
  }

  accepts(frame: FrameView): boolean {
    const input = this.#input;
    return frame.format === input.format && frame.sampleRateHz === input.sampleRateHz &&
      frame.channelCount === input.channelCount && frame.channelMask === input.channelMask &&
      frame.sampleCount / frame.sampleRateHz < this.#capacitySeconds;
  }

  /** Plays what follows faster by `ppm`. It holds for half an hour. */
  speedUp(ppm: number): void {
    check("follow a clock", swresample().swr_set_compensation(this.#context, Math.round(-ppm * 100), 100e6));
  }

  /** Returns the number of PCM frames now in `output`. */
  convert(frame: FrameView): number {
    const planes = frame.struct.pointerAt(release().avutil.AVFrame.extended_data);
    return check(
      "resample",
      swresample()
        .swr_convert(
          this.#context,
          this.#outputPlanes.pointer,
          this.#capacityFrames,
          planes,
          frame.sampleCount,
        ),
    );
  }

  [Symbol.dispose](): void {
    swresample().swr_free(this.#reference.pointer);
  }
}
