// How a PMT declares each codec.
import { joinBytes } from "../bytes.ts";
import { threeLetterCode } from "../languages.ts";
import type { Descriptor } from "../tables/descriptors.ts";
import { LANGUAGE_DESCRIPTOR } from "../tables/pmt.ts";
import {
  EXTENSION_DESCRIPTOR,
  OPUS_EXTENSION,
  PRIVATE_PES_STREAM_TYPE,
  REGISTRATION_DESCRIPTOR,
  TEXT_FORMAT_IDENTIFIER,
} from "../tables/stream_types.ts";

/** A stream's entry in a PMT, but for its PID. */
export interface Declaration {
  streamType: number;
  descriptors: Descriptor[];
}

export interface TrackFormat {
  /** FFmpeg's name. AAC is in ADTS frames, and "text" is what `encodeTextCue` makes. */
  codec: string;
  /** A tag such as "de-AT", or an ISO 639-2 code. */
  language?: string | null;
  /** Needed only for Opus, where the default is 2. */
  channels?: number;
  /** Of a stream that is copied from another transport stream. It takes the place of the codec's own. */
  declaration?: Declaration;
}

export function registration(formatIdentifier: string, info: Uint8Array = new Uint8Array(0)): Descriptor {
  return {
    tag: REGISTRATION_DESCRIPTOR,
    body: joinBytes([new TextEncoder().encode(formatIdentifier), info]),
  };
}

/** The stream type, and the descriptor that must go with it. */
const DECLARATIONS: ReadonlyMap<string, [number, Descriptor?]> = new Map([
  ["mpeg2video", [0x02]],
  ["h264", [0x1b]],
  ["hevc", [0x24]],
  ["mpeg4", [0x10]],
  ["dts", [0x82]],
  ["mp2", [0x04]],
  ["mp3", [0x04]],
  ["aac", [0x0f]],
  ["aac_latm", [0x11]],
  ["ac3", [PRIVATE_PES_STREAM_TYPE, { tag: 0x6a, body: new Uint8Array(1) }]],
  ["eac3", [PRIVATE_PES_STREAM_TYPE, { tag: 0x7a, body: new Uint8Array(1) }]],
  ["opus", [PRIVATE_PES_STREAM_TYPE, registration("Opus")]],
  ["text", [PRIVATE_PES_STREAM_TYPE, registration(TEXT_FORMAT_IDENTIFIER)]],
  ["dvb_teletext", [PRIVATE_PES_STREAM_TYPE, { tag: 0x56, body: new Uint8Array(0) }]],
  ["dvb_subtitle", [PRIVATE_PES_STREAM_TYPE, {
    tag: 0x59,
    body: Uint8Array.of(0x75, 0x6e, 0x64, 0x10, 0, 1, 0, 1),
  }]],
]);

/** Whether a transport stream can carry the codec. */
export function canMux(codec: string): boolean {
  return DECLARATIONS.has(codec);
}

export function declarationOf({ codec, language, channels = 2, declaration }: TrackFormat): Declaration {
  const [streamType, descriptor] = DECLARATIONS.get(codec) ?? [PRIVATE_PES_STREAM_TYPE];
  let descriptors: Descriptor[] = descriptor ? [descriptor] : [];
  if (codec === "opus") {
    descriptors.push({ tag: EXTENSION_DESCRIPTOR, body: Uint8Array.of(OPUS_EXTENSION, channels) });
  }
  descriptors = declaration?.descriptors ?? descriptors;
  const code: string | null = language ? threeLetterCode(language) : null;
  if (code !== null) {
    descriptors = [
      ...descriptors.filter(({ tag }) => tag !== LANGUAGE_DESCRIPTOR),
      { tag: LANGUAGE_DESCRIPTOR, body: new TextEncoder().encode(`${code}\0`) },
    ];
  }
  return { streamType: declaration?.streamType ?? streamType, descriptors };
}
