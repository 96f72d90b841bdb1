import { SubtitleDecoder } from "../../../ffi/ffmpeg/subtitles.ts";
import { regionOf } from "../teletext/regions.ts";
import { decodedText } from "./ass_text.ts";
import type { CueDecoder, DecodedCue } from "./cue_decoder.ts";

export class TeletextDecoder implements CueDecoder {
  readonly #decoder: SubtitleDecoder;

  constructor(language: string | null) {
    this.#decoder = new SubtitleDecoder("libzvbi_teletextdec", {
      txt_format: "ass",
      txt_default_region: String(regionOf(language)),
    });
  }

  decode(bytes: Uint8Array): DecodedCue | null {
    const subtitle = this.#decoder.decode(bytes);
    return subtitle && decodedText(subtitle.assEvents);
  }

  [Symbol.dispose](): void {
    this.#decoder[Symbol.dispose]();
  }
}
