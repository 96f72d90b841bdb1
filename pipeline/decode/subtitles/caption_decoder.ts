import { SubtitleDecoder } from "../../../ffi/ffmpeg/subtitles.ts";
import { decodedText } from "./ass_text.ts";
import { CAPTION_TRACKS, ChannelFilter } from "./caption_channels.ts";
import type { CueDecoder, DecodedCue } from "./cue_decoder.ts";

export class CaptionDecoder implements CueDecoder {
  readonly #filter: ChannelFilter;
  readonly #decoder = new SubtitleDecoder("cc_dec", { real_time: "1", real_time_latency_msec: "0" });

  constructor(trackId: string) {
    this.#filter = new ChannelFilter(CAPTION_TRACKS.findIndex(({ id }) => id === trackId));
  }

  decode(triplets: Uint8Array): DecodedCue | null {
    const subtitle = this.#decoder.decode(this.#filter.take(triplets));
    return subtitle && decodedText(subtitle.assEvents);
  }

  [Symbol.dispose](): void {
    this.#decoder[Symbol.dispose]();
  }
}
