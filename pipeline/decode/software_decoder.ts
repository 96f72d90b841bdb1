import { Decoder } from "../../ffi/ffmpeg/avcodec.ts";
import { coreCount } from "../../ffi/ffmpeg/avutil.ts";
import type { DecoderSetup } from "../types/decoder_setup.ts";

/** Each thread holds back a frame, and the buffering threshold must cover them all. */
const MAX_DECODER_THREADS = 6;
/** 8K. A damaged or hostile header could otherwise ask for gigabytes. */
const MAX_PIXELS = 8192 * 4352;

/** For every video decoder. */
export const BROADCAST_OPTIONS = {
  // Broadcast H.264 may never send an IDR picture or a recovery point, which libavcodec would wait for.
  flags2: "+showall",
  max_pixels: String(MAX_PIXELS),
};

export function openSoftwareDecoder(codec: string, setup?: DecoderSetup): Decoder {
  const cores = coreCount();
  const threads = String(cores === 1 ? 1 : Math.min(cores + 1, MAX_DECODER_THREADS));
  return new Decoder(setup?.decoder ?? codec, { ...BROADCAST_OPTIONS, threads }, {}, setup?.parameters);
}
