import type { SubtitleTrack } from "../../types/subtitle_cue.ts";
import { CaptionDecoder } from "./caption_decoder.ts";
import type { CueDecoder } from "./cue_decoder.ts";
import { DvbDecoder } from "./dvb_decoder.ts";
import { TeletextDecoder } from "./teletext_decoder.ts";
import { TextCueDecoder } from "./text_decoder.ts";

/** @throws {LibraryError} if this FFmpeg has no decoder for the track. */
export function openCueDecoder({ kind, id, language }: SubtitleTrack): CueDecoder {
  if (kind === "dvb") return new DvbDecoder();
  if (kind === "text") return new TextCueDecoder();
  return kind === "teletext" ? new TeletextDecoder(language) : new CaptionDecoder(id);
}
