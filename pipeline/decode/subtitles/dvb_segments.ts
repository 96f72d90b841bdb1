// The segments of EN 300 743.
import { joinBytes, uint16At } from "../../transport/bytes.ts";
import type { SubtitlePage } from "../../transport/tables/pmt.ts";

export const PAGE_COMPOSITION = 0x10;
export const DISPLAY_DEFINITION = 0x14;
export const SEGMENT_HEADER_BYTES = 6;
const REGION_COMPOSITION = 0x11;
const END_OF_DISPLAY_SET = 0x80;
const SYNC_BYTE = 0x0f;
const DATA_IDENTIFIER = 0x20;
const END_SEGMENT = Uint8Array.of(SYNC_BYTE, END_OF_DISPLAY_SET, 0, 0, 0, 0);
/** libavcodec refuses a packet that is no longer than one empty segment. */
const END_MARKER = Uint8Array.of(0xff);

export interface Segment {
  type: number;
  pageId: number;
  /** With its header. */
  bytes: Uint8Array;
}

export function segmentsOf(bytes: Uint8Array, start: number = 0): Segment[] {
  const segments: Segment[] = [];
  for (let at = start; bytes[at] === SYNC_BYTE;) {
    const end = at + SEGMENT_HEADER_BYTES + uint16At(bytes, at + 4);
    if (end > bytes.length) break;
    segments.push({ type: bytes[at + 1], pageId: uint16At(bytes, at + 2), bytes: bytes.subarray(at, end) });
    at = end;
  }
  return segments;
}

/** Picks one track's segments out of the PES packets of its PID. */
export class DvbPageFilter {
  /** A track that has its PID to itself takes any page until its own is seen, as some PMTs name the wrong one. */
  #takesAnyPage: boolean;

  constructor(private readonly page: SubtitlePage, isAlone: boolean) {
    this.#takesAnyPage = isAlone;
  }

  take(payload: Uint8Array, ptsTicks: number): { bytes: Uint8Array; ptsTicks: number } | null {
    if (payload[0] !== DATA_IDENTIFIER) return null;
    const { number, ancillaryNumber } = this.page;
    const all = segmentsOf(payload, 2);
    this.#takesAnyPage &&= !all.some(({ pageId, type }) => pageId === number && type === PAGE_COMPOSITION);
    const isOwn = ({ pageId }: Segment): boolean => this.#takesAnyPage || pageId === number;
    // One language's composition page may be another's ancillary page.
    const kept = all.filter((segment) =>
      isOwn(segment) || (segment.pageId === ancillaryNumber && segment.type > REGION_COMPOSITION)
    );
    if (kept.length === 0) return null;
    // Not every broadcaster ends its display sets, and libavcodec shows nothing until one is ended, once.
    const shows = kept.some(({ type }) => type === PAGE_COMPOSITION || type === END_OF_DISPLAY_SET);
    const parts = kept.filter(({ type }) => type !== END_OF_DISPLAY_SET).map(({ bytes }) => bytes);
    return { bytes: joinBytes([...parts, ...shows ? [END_SEGMENT] : [], END_MARKER]), ptsTicks };
  }
}
