// The tables of ATSC A/65 that make its guide. Each parser takes one section.
import { decodeAtscStrings } from "../atsc_text.ts";
import { uint16At } from "../bytes.ts";
import { readDescriptorLoop } from "../tables/descriptors.ts";
import { bodyOf, extensionOf, type Table } from "../tables/table_collector.ts";
import { inBestLanguage, type TextOptions } from "./findings.ts";

export const MGT_TABLE_ID = 0xc7;
export const ATSC_EIT_TABLE_ID = 0xcb;
export const ETT_TABLE_ID = 0xcc;
export const STT_TABLE_ID = 0xcd;
const GPS_EPOCH_MS: number = Date.UTC(1980, 0, 6);
const MGT_ENTRY_BYTES = 11;
const VCT_ENTRY_BYTES = 32;
const EVENT_HEAD_BYTES = 10;

export interface AtscEvent {
  eventId: number;
  gpsSeconds: number;
  seconds: number;
  title: string;
  /** The ETM_id of its description, if it has one. */
  textId: number | null;
}

function uint32At(bytes: Uint8Array, at: number): number {
  return uint16At(bytes, at) * 0x1_0000 + uint16At(bytes, at + 2);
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
    let at: number = 3, left: number = uint16At(body, 1);
    left > 0 && at + MGT_ENTRY_BYTES <= body.length;
    left--
  ) {
    if ((body[at] === 1 || body[at] === 2) && body[at + 1] < 0x80) pids.push(uint16At(body, at + 2) & 0x1fff);
    at = readDescriptorLoop(body, at + MGT_ENTRY_BYTES - 2).end;
  }
  return pids;
}

export function parseStt(section: Uint8Array): { gpsSeconds: number; leapSeconds: number } | null {
  const body: Uint8Array = bodyOf(section);
  return body.length < 6 ? null : { gpsSeconds: uint32At(body, 1), leapSeconds: body[5] };
}

/** The source_id of each service in a VCT. Where two streams have a service of one id, its own counts. */
export function parseSourceIds({ bodies, extension }: Table): Map<number, number> {
  const sources: Map<number, number> = new Map();
  for (const body of bodies) {
    let at: number = 2;
    for (let index: number = 0; index < body[1] && at + VCT_ENTRY_BYTES <= body.length; index++) {
      const [streamId, serviceId, sourceId]: number[] = [22, 24, 28].map((field) =>
        uint16At(body, at + field)
      );
      if (streamId === extension || !sources.has(serviceId)) sources.set(serviceId, sourceId);
      at = readDescriptorLoop(body, at + VCT_ENTRY_BYTES - 2, 0x3ff).end;
    }
  }
  return sources;
}

export function parseAtscEit(
  section: Uint8Array,
  options: TextOptions = {},
): { sourceId: number; events: AtscEvent[] } {
  const body: Uint8Array = bodyOf(section);
  const sourceId: number = extensionOf(section);
  const events: AtscEvent[] = [];
  for (let at: number = 2; events.length < body[1] && at + EVENT_HEAD_BYTES <= body.length;) {
    const eventId: number = uint16At(body, at) & 0x3fff;
    const titleEnd: number = at + EVENT_HEAD_BYTES + body[at + 9];
    events.push({
      eventId,
      gpsSeconds: uint32At(body, at + 2),
      seconds: (body[at + 6] & 0x0f) << 16 | uint16At(body, at + 7),
      title: textIn(body.subarray(at + EVENT_HEAD_BYTES, titleEnd), options),
      textId: body[at + 6] & 0x30 ? sourceId * 0x1_0000 + (eventId << 2 | 2) : null,
    });
    at = readDescriptorLoop(body, titleEnd).end;
  }
  return { sourceId, events };
}

export function parseEtt(section: Uint8Array, options: TextOptions = {}): { textId: number; text: string } {
  const body: Uint8Array = bodyOf(section);
  return { textId: uint32At(body, 1), text: textIn(body.subarray(5), options) };
}
