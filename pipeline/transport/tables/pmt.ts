// TS_program_map_section(): ISO/IEC 13818-1:2007, 2.4.4.8.
import { uint16At } from "../bytes.ts";
import type { ElementaryStream } from "../service.ts";
import { withoutControlCodes } from "../text.ts";
import { type Descriptor, type DescriptorLoop, findDescriptor, readDescriptorLoop } from "./descriptors.ts";
import { pidFieldAt } from "./section.ts";
import {
  EXTENSION_DESCRIPTOR,
  formatIdentifierOf,
  formatOf,
  SUBTITLING_DESCRIPTOR,
  TELETEXT_DESCRIPTOR,
  TITLE_FORMAT_IDENTIFIER,
} from "./stream_types.ts";
import type { Table } from "./table_collector.ts";

export const PMT_TABLE_ID = 0x02;
// Offsets in the section's body.
const PCR_PID_AT = 0;
const PROGRAM_INFO_LENGTH_AT = 2;
// Offsets in a stream's entry, which opens with its stream_type.
const ELEMENTARY_PID_AT = 1;
const ES_INFO_LENGTH_AT = 3;
const ENTRY_BYTES = 5;

/** ISO/IEC 13818-1, 2.6.16. It opens with the CA_system_ID. */
const CA_DESCRIPTOR = 0x09;
/** ISO/IEC 13818-1, 2.6.18. */
export const LANGUAGE_DESCRIPTOR = 0x0a;
/** The descriptors that open with a language code. */
const LANGUAGE_TAGS: readonly number[] = [LANGUAGE_DESCRIPTOR, SUBTITLING_DESCRIPTOR, TELETEXT_DESCRIPTOR];
const SUPPLEMENTARY_AUDIO_EXTENSION = 0x06;
/** Codes that French and British broadcasters give to audio description. */
const DESCRIPTION_LANGUAGES: readonly string[] = ["qad", "nar"];

const AUDIO_TYPE_AT = 3;
const HEARING_IMPAIRED = 2;
const VISUAL_IMPAIRED_COMMENTARY = 3;
// Offsets in EN 300 468's supplementary_audio_descriptor, after descriptor_tag_extension.
/** mix_type (1 bit), editorial_classification (5), reserved (1), language_code_present (1) */
const SUPPLEMENTARY_FLAGS_AT = 1;
const SUPPLEMENTARY_LANGUAGE_AT = 2;

// An entry of a subtitling_descriptor: EN 300 468, 6.2.41.
const SUBTITLING_TYPE_AT = 3;
const COMPOSITION_PAGE_ID_AT = 4;
const ANCILLARY_PAGE_ID_AT = 6;
const SUBTITLING_ENTRY_BYTES = 8;

// An entry of a teletext_descriptor: EN 300 468, 6.2.43.
/** teletext_type (5 bits), teletext_magazine_number (3), teletext_page_number (8) */
const TELETEXT_TYPE_AT = 3;
const TELETEXT_ENTRY_BYTES = 5;
const TELETEXT_INITIAL_PAGE = 1;
const TELETEXT_SUBTITLES = 2;
const TELETEXT_SUBTITLES_FOR_HARD_OF_HEARING = 5;

/** One entry of a subtitling descriptor, or a subtitle page of a teletext descriptor. */
export interface SubtitlePage {
  /** The composition page's id; or teletext's magazine, with 0 for 8, and two hexadecimal digits. */
  number: number;
  /** -1 for teletext. */
  ancillaryNumber: number;
  language: string | null;
  hardOfHearing: boolean;
}

/** A stream with what only the PMT knows about it. */
export interface DeclaredStream extends ElementaryStream {
  /** 0 when there is no PMT. */
  streamType: number;
  /** Audio description or another accessibility track, which nobody should get unasked. */
  supplementary: boolean;
  subtitlePages?: SubtitlePage[];
  /** The page at which teletext opens, from 0x100 to 0x8ff. */
  initialPage?: number;
}

/** The streams of one service, in the PMT's order. Of two entries for one PID, the first that is not data counts. */
export function parsePmt(table: Table): DeclaredStream[] {
  const body: Uint8Array = table.bodies[0];
  const streams: Map<number, DeclaredStream> = new Map();
  const programInfo: DescriptorLoop = readDescriptorLoop(body, PROGRAM_INFO_LENGTH_AT);
  for (let at: number = programInfo.end; at + ENTRY_BYTES <= body.length;) {
    const { descriptors, end }: DescriptorLoop = readDescriptorLoop(body, at + ES_INFO_LENGTH_AT);
    const language: string | null = languageIn(descriptors);
    const pid: number = pidFieldAt(body, at + ELEMENTARY_PID_AT);
    const stream: DeclaredStream = {
      pid,
      ...formatOf(body[at], descriptors, programInfo.descriptors),
      language,
      streamType: body[at],
      supplementary: isSupplementary(descriptors, language),
    };
    if (stream.kind === "subtitle") stream.subtitlePages = dvbPagesIn(descriptors);
    if (stream.kind === "teletext") {
      Object.assign(stream, { subtitlePages: teletextPagesIn(descriptors) }, initialPageIn(descriptors));
    }
    if ((streams.get(pid)?.kind ?? "data") === "data") streams.set(pid, stream);
    at = end;
  }
  return [...streams.values()];
}

/** What a PMT says of the service as a whole. */
export interface ProgramInfo {
  pcrPid: number;
  /** The conditional access systems of the service and of its streams. */
  caSystemIds: number[];
}

export function parseProgramInfo(table: Table): ProgramInfo {
  const body: Uint8Array = table.bodies[0];
  const caSystemIds: Set<number> = new Set();
  for (let at: number = PROGRAM_INFO_LENGTH_AT; at + 2 <= body.length;) {
    const { descriptors, end }: DescriptorLoop = readDescriptorLoop(body, at);
    for (const { tag, body } of descriptors) if (tag === CA_DESCRIPTOR) caSystemIds.add(uint16At(body, 0));
    at = end + ES_INFO_LENGTH_AT;
  }
  return { pcrPid: pidFieldAt(body, PCR_PID_AT), caSystemIds: [...caSystemIds] };
}

/** The title that Yagi's own muxer gives an internet radio station. */
export function parseTitle(table: Table): string | undefined {
  const body: Uint8Array | undefined = readDescriptorLoop(table.bodies[0], PROGRAM_INFO_LENGTH_AT).descriptors
    .find((each) => formatIdentifierOf(each) === TITLE_FORMAT_IDENTIFIER)?.body;
  return body && withoutControlCodes(new TextDecoder().decode(body.subarray(TITLE_FORMAT_IDENTIFIER.length)));
}

function languageIn(descriptors: readonly Descriptor[]): string | null {
  const supplementary: Uint8Array | undefined = supplementaryAudioIn(descriptors);
  // Its language_code_present flag overrides the ISO 639 descriptor.
  const override: Uint8Array | undefined =
    supplementary !== undefined && (supplementary[SUPPLEMENTARY_FLAGS_AT] & 1) === 1
      ? supplementary.subarray(SUPPLEMENTARY_LANGUAGE_AT)
      : undefined;
  for (const body of [override, ...LANGUAGE_TAGS.map((tag) => findDescriptor(descriptors, tag))]) {
    const code: string | null = languageAtStart(body);
    if (code !== null) return code;
  }
  return null;
}

function languageAtStart(bytes: Uint8Array | undefined): string | null {
  const code: string = String.fromCharCode(...bytes?.subarray(0, 3) ?? []);
  return /^[a-z]{3}$/i.test(code) ? code.toLowerCase() : null;
}

function entriesOf(descriptors: readonly Descriptor[], wantedTag: number, entryBytes: number): Uint8Array[] {
  return descriptors.filter(({ tag }) => tag === wantedTag).flatMap(({ body }) =>
    Array.from(
      { length: Math.floor(body.length / entryBytes) },
      (_, index) => body.subarray(index * entryBytes),
    )
  );
}

function dvbPagesIn(descriptors: readonly Descriptor[]): SubtitlePage[] {
  return entriesOf(descriptors, SUBTITLING_DESCRIPTOR, SUBTITLING_ENTRY_BYTES).map((entry) => ({
    number: uint16At(entry, COMPOSITION_PAGE_ID_AT),
    ancillaryNumber: uint16At(entry, ANCILLARY_PAGE_ID_AT),
    language: languageAtStart(entry),
    // The types from 0x20 to 0x2f.
    hardOfHearing: entry[SUBTITLING_TYPE_AT] >> 4 === 2,
  }));
}

function initialPageIn(descriptors: readonly Descriptor[]): { initialPage?: number } {
  const entry: Uint8Array | undefined = entriesOf(descriptors, TELETEXT_DESCRIPTOR, TELETEXT_ENTRY_BYTES)
    .find((each) => each[TELETEXT_TYPE_AT] >> 3 === TELETEXT_INITIAL_PAGE);
  if (!entry) return {};
  return { initialPage: (entry[TELETEXT_TYPE_AT] & 7 || 8) << 8 | entry[TELETEXT_TYPE_AT + 1] };
}

function teletextPagesIn(descriptors: readonly Descriptor[]): SubtitlePage[] {
  return entriesOf(descriptors, TELETEXT_DESCRIPTOR, TELETEXT_ENTRY_BYTES).flatMap((entry) => {
    const teletextType: number = entry[TELETEXT_TYPE_AT] >> 3;
    const hardOfHearing: boolean = teletextType === TELETEXT_SUBTITLES_FOR_HARD_OF_HEARING;
    if (!hardOfHearing && teletextType !== TELETEXT_SUBTITLES) return [];
    const number: number = uint16At(entry, TELETEXT_TYPE_AT) & 0x7ff;
    return [{ number, ancillaryNumber: -1, language: languageAtStart(entry), hardOfHearing }];
  });
}

function isSupplementary(descriptors: readonly Descriptor[], language: string | null): boolean {
  const supplementary: Uint8Array | undefined = supplementaryAudioIn(descriptors);
  if (supplementary !== undefined) {
    const editorialClassification: number = supplementary[SUPPLEMENTARY_FLAGS_AT] >> 2 & 0x1f;
    return editorialClassification !== 0;
  }
  const audioType: number = findDescriptor(descriptors, LANGUAGE_DESCRIPTOR)?.[AUDIO_TYPE_AT] ?? 0;
  return audioType === HEARING_IMPAIRED || audioType === VISUAL_IMPAIRED_COMMENTARY ||
    DESCRIPTION_LANGUAGES.includes(language ?? "");
}

function supplementaryAudioIn(descriptors: readonly Descriptor[]): Uint8Array | undefined {
  return descriptors.find(({ tag, body }) =>
    tag === EXTENSION_DESCRIPTOR && body[0] === SUPPLEMENTARY_AUDIO_EXTENSION
  )?.body;
}
