import { Decoder } from "../../ffi/ffmpeg/avcodec.ts";
import { coreCount } from "../../ffi/ffmpeg/avutil.ts";
import { mpeg2LinesOf } from "../transport/video/mpeg2_syntax.ts";
import type { DecoderSetup } from "../types/decoder_setup.ts";

/** Each thread holds back a frame, and the buffering threshold must cover them all. */
const MAX_DECODER_THREADS = 6;
const MAX_ONE_THREAD_LINES = 576;
/** 8K. A damaged or hostile header could otherwise ask for gigabytes. */
const MAX_PIXELS = 8192 * 4352;

/** For every video decoder. */
export const BROADCAST_OPTIONS = {
  // Broadcast H.264 may never send an IDR picture or a recovery point, which libavcodec would wait for.
  flags2: "+showall",
  max_pixels: String(MAX_PIXELS),
};

/** FFmpeg's own choice is one more, which takes memory and is no faster. */
function allThreads(): number {
  return Math.min(coreCount(), MAX_DECODER_THREADS);
}

/**
 * Any box decodes standard-definition MPEG-2 on one thread, and waking others for its slices adds a sixth to the work.
 * Undefined if the picture does not show its size. Other codecs need their threads at every skip and channel change.
 */
export function decoderThreadsFor(codec: string, picture: Uint8Array): number | undefined {
  if (codec !== "mpeg2video") return allThreads();
  const lines = mpeg2LinesOf(picture);
  return lines === null ? undefined : lines <= MAX_ONE_THREAD_LINES ? 1 : allThreads();
}

export function openSoftwareDecoder(
  codec: string,
  setup?: DecoderSetup,
  threads: number = allThreads(),
): Decoder {
  const options = { ...BROADCAST_OPTIONS, threads: String(threads) };
  return new Decoder(setup?.decoder ?? codec, options, {}, setup?.parameters);
}
