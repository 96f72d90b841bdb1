import { uint16At } from "../bytes.ts";
import type { ElementaryStream } from "../service.ts";
import { type Descriptor, type DescriptorLoop, findDescriptor, readDescriptorLoop } from "./descriptors.ts";
import { formatOf, SUBTITLING_DESCRIPTOR, TELETEXT_DESCRIPTOR } from "./stream_types.ts";
import type { Table } from "./table_collector.ts";

export const PMT_TABLE_ID = 0x02;
/** Streams beyond this many in one PMT are left out. A section of legal length holds at most 201. */
const MAX_STREAMS = 256;
const LANGUAGE_DESCRIPTOR = 0x0a;
const EXTENSION_DESCRIPTOR = 0x7f;
const SUPPLEMENTARY_AUDIO_EXTENSION = 0x06;
/** Codes that French and British broadcasters give to audio description. */
const DESCRIPTION_LANGUAGES: readonly string[] = ["qad", "nar"];

/** A stream with what only the PMT knows about it. */
export interface DeclaredStream extends ElementaryStream {
  /** 0 when there is no PMT. */
  streamType: number;
  /** Audio description or another accessibility track, which nobody should get unasked. */
  supplementary: boolean;
}

/** The streams of one service, in the PMT's order. */
export function parsePmt(table: Table): DeclaredStream[] {
  const body: Uint8Array = table.bodies[0];
  const streams: DeclaredStream[] = [];
  for (let at: number = readDescriptorLoop(body, 2).end; at + 5 <= body.length;) {
    const { descriptors, end }: DescriptorLoop = readDescriptorLoop(body, at + 3);
    const language: string | null = languageIn(descriptors);
    streams.push({
      pid: uint16At(body, at + 1) & 0x1fff,
      ...formatOf(body[at], descriptors),
      language,
      streamType: body[at],
      supplementary: isSupplementary(descriptors, language),
    });
    at = end;
  }
  return streams.slice(0, MAX_STREAMS);
}

function languageIn(descriptors: readonly Descriptor[]): string | null {
  for (const tag of [LANGUAGE_DESCRIPTOR, SUBTITLING_DESCRIPTOR, TELETEXT_DESCRIPTOR]) {
    const code: string = String.fromCharCode(...findDescriptor(descriptors, tag)?.subarray(0, 3) ?? []);
    if (/^[a-z]{3}$/i.test(code)) return code.toLowerCase();
  }
  return null;
}

function isSupplementary(descriptors: readonly Descriptor[], language: string | null): boolean {
  for (const { tag, body } of descriptors) {
    if (tag !== EXTENSION_DESCRIPTOR || body[0] !== SUPPLEMENTARY_AUDIO_EXTENSION) continue;
    const editorialClassification: number = body[1] >> 2 & 0x1f;
    return editorialClassification !== 0;
  }
  // audio_type 2 is for the hard of hearing, 3 for the visually impaired.
  const audioType: number = findDescriptor(descriptors, LANGUAGE_DESCRIPTOR)?.[3] ?? 0;
  return audioType === 2 || audioType === 3 || DESCRIPTION_LANGUAGES.includes(language ?? "");
}
