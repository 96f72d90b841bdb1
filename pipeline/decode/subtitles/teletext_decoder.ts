import { SubtitleDecoder } from "../../../ffi/ffmpeg/subtitles.ts";
import { languageRank } from "../../transport/languages.ts";
import { decodedText } from "./ass_text.ts";
import type { CueDecoder, DecodedCue } from "./cue_decoder.ts";

/**
 * A page names one of eight alphabets, and leaves it to the receiver to know which eight: EN 300 706 table 32.
 * Region 0 has those of western Europe, Czech and Slovak.
 */
const LANGUAGES_BY_REGION: readonly [number, string[]][] = [
  [8, ["pl"]],
  [16, ["tr"]],
  [24, ["sr", "hr", "bs", "sl", "ro"]],
  [32, ["ru", "bg", "uk", "mk", "et", "lv", "lt"]],
  [48, ["el"]],
  [64, ["ar"]],
  [80, ["he"]],
];

export class TeletextDecoder implements CueDecoder {
  readonly #decoder: SubtitleDecoder;

  constructor(language: string | null) {
    const [region] = LANGUAGES_BY_REGION.find(([, codes]) => languageRank(language, codes) < codes.length) ??
      [0];
    this.#decoder = new SubtitleDecoder("libzvbi_teletextdec", {
      txt_format: "ass",
      txt_default_region: String(region),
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
