// The tables of ATSC A/65 that make its guide. Each parser takes one section.
import { decodeAtscStrings } from "../atsc_text.ts";
import { uint16At, uint32At } from "../bytes.ts";
import { type DescriptorLoop, readDescriptorLoop } from "../tables/descriptors.ts";
import { bodyOf, extensionOf, pidFieldAt } from "../tables/section.ts";
import { inBestLanguage, type TextOptions } from "./findings.ts";
import { contentAdvisoryAges, ratedFor } from "./ratings.ts";

export const MGT_TABLE_ID = 0xc7;
export const ATSC_EIT_TABLE_ID = 0xcb;
export const ETT_TABLE_ID = 0xcc;
export const STT_TABLE_ID = 0xcd;
const GPS_EPOCH_MS: number = Date.UTC(1980, 0, 6);

// Every section's body opens with protocol_version. Offsets count from there, or from the start of an entry.
// System time table: 6.1.
const SYSTEM_TIME_AT = 1;
const GPS_UTC_OFFSET_AT = 5;
// Master guide table: 6.2. An entry opens with its table_type.
const TABLES_DEFINED_AT = 1;
const FIRST_MGT_ENTRY_AT = 3;
const TABLE_TYPE_PID_AT = 2;
const TABLE_TYPE_DESCRIPTORS_LENGTH_AT = 9;
const MGT_ENTRY_BYTES = 11;
const EIT_0_TABLE_TYPE = 0x0100;
const EVENT_ETT_0_TABLE_TYPE = 0x0200;
// Event information table: 6.5. An entry opens with its event_id.
const NUM_EVENTS_IN_SECTION_AT = 1;
const FIRST_EVENT_AT = 2;
const START_TIME_AT = 2;
/** Reserved (2 bits), ETM_location (2), length_in_seconds (20) */
const LENGTH_IN_SECONDS_AT = 6;
const ETM_LOCATION = 0x30;
const TITLE_LENGTH_AT = 9;
const EVENT_HEAD_BYTES = 10;
// Extended text table: 6.6.
export const ETM_ID_AT = 1;
const EXTENDED_TEXT_MESSAGE_AT = 5;

export interface AtscEvent {
  eventId: number;
  gpsSeconds: number;
  seconds: number;
  title: string;
  /** The ETM_id of its description, if it has one: source_id, event_id and the bits '10'. */
  textId: number | null;
  minimumAge?: number;
}

function textIn(bytes: Uint8Array, { languages }: TextOptions): string {
  return inBestLanguage(decodeAtscStrings(bytes).filter(({ text }) => text), languages)[0]?.text.trim() ?? "";
}

/** GPS time runs ahead of UTC by the leap seconds since 1980. */
export function gpsToUtcMs(gpsSeconds: number, leapSeconds: number): number {
  return GPS_EPOCH_MS + (gpsSeconds - leapSeconds) * 1000;
}

/** The PIDs of EIT-0 to EIT-127 and of their ETTs. */
export function parseMgt(section: Uint8Array): number[] {
  const body: Uint8Array = bodyOf(section);
  const pids: number[] = [];
  for (
    let at: number = FIRST_MGT_ENTRY_AT, left: number = uint16At(body, TABLES_DEFINED_AT);
    left > 0 && at + MGT_ENTRY_BYTES <= body.length;
    left--
  ) {
    // The low seven bits of table_type are the k of EIT-k.
    const firstOfType: number = uint16At(body, at) & ~0x7f;
    if (firstOfType === EIT_0_TABLE_TYPE || firstOfType === EVENT_ETT_0_TABLE_TYPE) {
      pids.push(pidFieldAt(body, at + TABLE_TYPE_PID_AT));
    }
    at = readDescriptorLoop(body, at + TABLE_TYPE_DESCRIPTORS_LENGTH_AT).end;
  }
  return pids;
}

export function parseStt(section: Uint8Array): { gpsSeconds: number; leapSeconds: number } | null {
  const body: Uint8Array = bodyOf(section);
  if (body.length <= GPS_UTC_OFFSET_AT) return null;
  return { gpsSeconds: uint32At(body, SYSTEM_TIME_AT), leapSeconds: body[GPS_UTC_OFFSET_AT] };
}

export function parseAtscEit(
  section: Uint8Array,
  options: TextOptions = {},
): { sourceId: number; events: AtscEvent[] } {
  const body: Uint8Array = bodyOf(section);
  const sourceId: number = extensionOf(section);
  const events: AtscEvent[] = [];
  for (
    let at: number = FIRST_EVENT_AT;
    events.length < body[NUM_EVENTS_IN_SECTION_AT] && at + EVENT_HEAD_BYTES <= body.length;
  ) {
    const eventId: number = uint16At(body, at) & 0x3fff;
    const titleEnd: number = at + EVENT_HEAD_BYTES + body[at + TITLE_LENGTH_AT];
    const loop: DescriptorLoop = readDescriptorLoop(body, titleEnd);
    events.push({
      eventId,
      gpsSeconds: uint32At(body, at + START_TIME_AT),
      seconds: (body[at + LENGTH_IN_SECONDS_AT] & 0x0f) << 16 | uint16At(body, at + LENGTH_IN_SECONDS_AT + 1),
      title: textIn(body.subarray(at + EVENT_HEAD_BYTES, titleEnd), options),
      textId: body[at + LENGTH_IN_SECONDS_AT] & ETM_LOCATION
        ? sourceId * 0x1_0000 + (eventId << 2 | 2)
        : null,
      ...ratedFor(contentAdvisoryAges(loop.descriptors)),
    });
    at = loop.end;
  }
  return { sourceId, events };
}

export function parseEtt(section: Uint8Array, options: TextOptions = {}): { textId: number; text: string } {
  const body: Uint8Array = bodyOf(section);
  return {
    textId: uint32At(body, ETM_ID_AT),
    text: textIn(body.subarray(EXTENDED_TEXT_MESSAGE_AT), options),
  };
}
