import { uint16At } from "../bytes.ts";
import type { ElementaryStream } from "../service.ts";
import { type Descriptor, type DescriptorLoop, findDescriptor, readDescriptorLoop } from "./descriptors.ts";
import { formatOf, SUBTITLING_DESCRIPTOR, TELETEXT_DESCRIPTOR } from "./stream_types.ts";
import type { Table } from "./table_collector.ts";

export const PMT_TABLE_ID = 0x02;
const CA_DESCRIPTOR = 0x09;
const LANGUAGE_DESCRIPTOR = 0x0a;
/** The descriptors that open with a language code. */
const LANGUAGE_TAGS: readonly number[] = [LANGUAGE_DESCRIPTOR, SUBTITLING_DESCRIPTOR, TELETEXT_DESCRIPTOR];
const EXTENSION_DESCRIPTOR = 0x7f;
const SUPPLEMENTARY_AUDIO_EXTENSION = 0x06;
/** Codes that French and British broadcasters give to audio description. */
const DESCRIPTION_LANGUAGES: readonly string[] = ["qad", "nar"];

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
}

/** The streams of one service, in the PMT's order. A PID that is listed twice is the first thing that is not data. */
export function parsePmt(table: Table): DeclaredStream[] {
  const body: Uint8Array = table.bodies[0];
  const streams: Map<number, DeclaredStream> = new Map();
  for (let at: number = readDescriptorLoop(body, 2).end; at + 5 <= body.length;) {
    const { descriptors, end }: DescriptorLoop = readDescriptorLoop(body, at + 3);
    const language: string | null = languageIn(descriptors);
    const pid: number = uint16At(body, at + 1) & 0x1fff;
    const stream: DeclaredStream = {
      pid,
      ...formatOf(body[at], descriptors),
      language,
      streamType: body[at],
      supplementary: isSupplementary(descriptors, language),
    };
    if (stream.kind === "subtitle") stream.subtitlePages = dvbPagesIn(descriptors);
    if (stream.kind === "teletext") stream.subtitlePages = teletextPagesIn(descriptors);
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
  for (let at: number = 2; at + 2 <= body.length;) {
    const { descriptors, end }: DescriptorLoop = readDescriptorLoop(body, at);
    for (const { tag, body } of descriptors) if (tag === CA_DESCRIPTOR) caSystemIds.add(uint16At(body, 0));
    at = end + 3;
  }
  return { pcrPid: uint16At(body, 0) & 0x1fff, caSystemIds: [...caSystemIds] };
}

function languageIn(descriptors: readonly Descriptor[]): string | null {
  const supplementary: Uint8Array | undefined = supplementaryAudioIn(descriptors);
  // Its language_code_present flag overrides the ISO 639 descriptor.
  const override: Uint8Array | undefined = supplementary !== undefined && (supplementary[1] & 1) === 1
    ? supplementary.subarray(2)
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
  return entriesOf(descriptors, SUBTITLING_DESCRIPTOR, 8).map((entry) => ({
    number: uint16At(entry, 4),
    ancillaryNumber: uint16At(entry, 6),
    language: languageAtStart(entry),
    hardOfHearing: entry[3] >> 4 === 2,
  }));
}

function teletextPagesIn(descriptors: readonly Descriptor[]): SubtitlePage[] {
  return entriesOf(descriptors, TELETEXT_DESCRIPTOR, 5).flatMap((entry) => {
    const hardOfHearing: boolean = entry[3] >> 3 === TELETEXT_SUBTITLES_FOR_HARD_OF_HEARING;
    if (!hardOfHearing && entry[3] >> 3 !== TELETEXT_SUBTITLES) return [];
    const number: number = uint16At(entry, 3) & 0x7ff;
    return [{ number, ancillaryNumber: -1, language: languageAtStart(entry), hardOfHearing }];
  });
}

function isSupplementary(descriptors: readonly Descriptor[], language: string | null): boolean {
  const supplementary: Uint8Array | undefined = supplementaryAudioIn(descriptors);
  if (supplementary !== undefined) {
    const editorialClassification: number = supplementary[1] >> 2 & 0x1f;
    return editorialClassification !== 0;
  }
  // audio_type 2 is for the hard of hearing, 3 for the visually impaired.
  const audioType: number = findDescriptor(descriptors, LANGUAGE_DESCRIPTOR)?.[3] ?? 0;
  return audioType === 2 || audioType === 3 || DESCRIPTION_LANGUAGES.includes(language ?? "");
}

function supplementaryAudioIn(descriptors: readonly Descriptor[]): Uint8Array | undefined {
  return descriptors.find(({ tag, body }) =>
    tag === EXTENSION_DESCRIPTOR && body[0] === SUPPLEMENTARY_AUDIO_EXTENSION
  )?.body;
}
