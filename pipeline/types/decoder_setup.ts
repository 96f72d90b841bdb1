import type { CodecParameters } from "../../ffi/ffmpeg/codec_parameters.ts";

/** What a container tells the decoder of a track. A broadcast's frames describe themselves, and have none. */
export interface DecoderSetup {
  codec: string;
  /** FFmpeg's name for the software decoder. */
  decoder: string;
  parameters?: CodecParameters;
  /** It overrules the pictures' own. */
  pixelAspect?: number;
}
