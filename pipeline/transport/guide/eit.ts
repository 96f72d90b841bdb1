// event_information_section(): EN 300 468, 5.2.4.
import { joinBytes, uint16At } from "../bytes.ts";
import { type Descriptor, type DescriptorLoop, readDescriptorLoop } from "../tables/descriptors.ts";
import { bodyOf, extensionOf, sectionNumberOf, tableIdOf } from "../tables/section.ts";
import { decodeDvbText } from "../text.ts";
import { dvbTimeAt, secondsAt } from "./dvb_time.ts";
import { type BroadcastEvent, type Finding, inBestLanguage, type TextOptions } from "./findings.ts";
import { parentalRatingAges, ratedFor } from "./ratings.ts";

export const EIT_PID = 0x0012;
const PRESENT_ACTUAL = 0x4e;
const SCHEDULE_ACTUAL = 0x50;
const SCHEDULE_OTHER = 0x60;
const LAST_TABLE_ID = 0x6f;
/** 6.2.37: ISO_639_language_code, then event_name and text, each behind its length. */
const SHORT_EVENT_DESCRIPTOR = 0x4d;
/** 6.2.15: descriptor_number in the top of a byte, ISO_639_language_code, then items and text likewise. */
const EXTENDED_EVENT_DESCRIPTOR = 0x4e;
// Offsets in the section's body.
const TRANSPORT_STREAM_ID_AT = 0;
const ORIGINAL_NETWORK_ID_AT = 2;
const HEADER_BYTES = 6;
// Offsets in an event's entry, which opens with its event_id.
const START_TIME_AT = 2;
const DURATION_AT = 7;
const DESCRIPTORS_LOOP_LENGTH_AT = 10;
const ENTRY_BYTES = 12;

export function isEit(tableId: number): boolean {
  return tableId >= PRESENT_ACTUAL && tableId <= LAST_TABLE_ID;
}

/** The fields that follow one another, each behind its length. */
function fieldsIn(bytes: Uint8Array): Uint8Array[] {
  const fields: Uint8Array[] = [];
  for (let at: number = 0; at < bytes.length; at += 1 + bytes[at]) {
    fields.push(bytes.subarray(at + 1, at + 1 + bytes[at]));
  }
  return fields;
}

/** The bytes that select a character table (annex A.2): none, 0x10 and two more, or else one. */
function selectorOf(text: Uint8Array): Uint8Array {
  return text.subarray(0, text[0] >= 0x20 ? 0 : text[0] === 0x10 ? 3 : 1);
}

/** A text is cut into descriptors anywhere, even within a character, and each piece names its set again. */
function decodePieces(pieces: Uint8Array[], { characterSet }: TextOptions): string {
  const runs: Uint8Array[][] = [];
  for (const piece of pieces.filter(({ length }) => length > 0)) {
    const selector: Uint8Array = selectorOf(piece);
    const run: Uint8Array[] | undefined = runs.at(-1);
    if (run && (selector.length === 0 || selector.join() === selectorOf(run[0]).join())) {
      run.push(piece.subarray(selector.length));
    } else runs.push([piece]);
  }
  return runs.map((run) => decodeDvbText(joinBytes(run), characterSet)).join("").trim();
}

interface EventText {
  language: string;
  number: number;
  fields: Uint8Array[];
}

function textsOf(descriptors: Descriptor[], tag: number, languageAt: number): EventText[] {
  return descriptors.filter((each) => each.tag === tag).map(({ body }) => ({
    language: String.fromCharCode(...body.subarray(languageAt, languageAt + 3)).toLowerCase(),
    number: body[0] >> 4,
    fields: fieldsIn(body.subarray(languageAt + 3)),
  })).filter(({ fields }) => fields.some(({ length }) => length > 0));
}

/** The running text, and then a line for each item, such as "Director: …". */
function descriptionOf(parts: EventText[], options: TextOptions): string {
  const items: { label: string; pieces: Uint8Array[] }[] = [];
  for (const { fields } of parts) {
    const pairs: Uint8Array[] = fieldsIn(fields[0]);
    for (let at: number = 0; at + 1 < pairs.length; at += 2) {
      // An item without a label goes on from the one before.
      if (pairs[at].length === 0 && items.length > 0) items.at(-1)!.pieces.push(pairs[at + 1]);
      else items.push({ label: decodePieces([pairs[at]], options), pieces: [pairs[at + 1]] });
    }
  }
  return [
    decodePieces(parts.flatMap(({ fields }) => fields.slice(1, 2)), options),
    ...items.map(({ label, pieces }) =>
      [label.replace(/:$/, ""), decodePieces(pieces, options)].filter(Boolean).join(": ")
    ),
  ].filter(Boolean).join("\n");
}

function wordsOf(
  descriptors: Descriptor[],
  options: TextOptions,
): Pick<BroadcastEvent, "title" | "summary" | "description"> {
  const { languages = [] } = options;
  const short: EventText[] = inBestLanguage(textsOf(descriptors, SHORT_EVENT_DESCRIPTOR, 0), languages);
  const extended: EventText[] = inBestLanguage(textsOf(descriptors, EXTENDED_EVENT_DESCRIPTOR, 1), [
    ...languages,
    ...short.map(({ language }) => language),
  ]);
  return {
    title: decodePieces(short[0]?.fields.slice(0, 1) ?? [], options),
    summary: decodePieces(short.flatMap(({ fields }) => fields.slice(1, 2)), options),
    description: descriptionOf(extended.sort((a, b) => a.number - b.number), options),
  };
}

/** One section. An event without a start, as near video on demand has them, is left out. */
export function parseEit(section: Uint8Array, options: TextOptions = {}): Finding[] {
  const body: Uint8Array = bodyOf(section);
  if (body.length < HEADER_BYTES) return [];
  const events: BroadcastEvent[] = [];
  for (let at: number = HEADER_BYTES; at + ENTRY_BYTES <= body.length;) {
    const loop: DescriptorLoop = readDescriptorLoop(body, at + DESCRIPTORS_LOOP_LENGTH_AT);
    const startMs: number = dvbTimeAt(body, at + START_TIME_AT);
    const seconds: number = secondsAt(body, at + DURATION_AT);
    if (!Number.isNaN(startMs + seconds)) {
      events.push({
        eventId: uint16At(body, at),
        startMs,
        seconds,
        ...wordsOf(loop.descriptors, options),
        ...ratedFor(parentalRatingAges(loop.descriptors)),
      });
    }
    at = loop.end;
  }
  const tableId: number = tableIdOf(section);
  return [{
    type: "events",
    service: {
      serviceId: extensionOf(section),
      own: tableId === PRESENT_ACTUAL || (tableId >= SCHEDULE_ACTUAL && tableId < SCHEDULE_OTHER),
      transportStreamId: uint16At(body, TRANSPORT_STREAM_ID_AT),
      networkId: uint16At(body, ORIGINAL_NETWORK_ID_AT),
    },
    kind: tableId >= SCHEDULE_ACTUAL ? "schedule" : sectionNumberOf(section) === 0 ? "present" : "following",
    events,
  }];
}
