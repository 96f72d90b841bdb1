// The `index` of a recording folder, and the names of the files that it points into.

export const INDEX_FILE = "index";
export const INDEX_ENTRY_BYTES = 8;
export const LAST_FILE_NUMBER = 65535;

const HAS_ERRORS = 0x20;
const AFTER_GAP = 0x40;
/** VDR's word for a keyframe. */
const INDEPENDENT = 0x80;

/** What an index entry says of a frame, apart from where it is. */
export type FrameFlags = Omit<IndexEntry, "fileNumber" | "offset">;

/** One frame. */
export interface IndexEntry {
  /** From 1. It is 0 in the part of a ring's index that has been given back to the disk. */
  fileNumber: number;
  /** In that file. For a keyframe, of the PAT before it. */
  offset: number;
  keyframe: boolean;
  hasErrors?: boolean;
  /** Frames are missing before it. */
  afterGap?: boolean;
}

export function encodeIndexEntry(entry: IndexEntry, into: DataView, at: number): void {
  const flags = (entry.keyframe ? INDEPENDENT : 0) | (entry.afterGap ? AFTER_GAP : 0) |
    (entry.hasErrors ? HAS_ERRORS : 0);
  into.setUint32(at, entry.offset % 2 ** 32, true);
  into.setUint8(at + 4, Math.floor(entry.offset / 2 ** 32));
  into.setUint8(at + 5, flags);
  into.setUint16(at + 6, entry.fileNumber, true);
}

export function encodeIndex(entries: readonly IndexEntry[]): Uint8Array<ArrayBuffer> {
  const view = new DataView(new ArrayBuffer(entries.length * INDEX_ENTRY_BYTES));
  entries.forEach((entry, number) => encodeIndexEntry(entry, view, number * INDEX_ENTRY_BYTES));
  return new Uint8Array(view.buffer);
}

export function decodeIndexEntry(from: DataView, at: number): Required<IndexEntry> {
  const flags = from.getUint8(at + 5);
  return {
    fileNumber: from.getUint16(at + 6, true),
    offset: from.getUint8(at + 4) * 2 ** 32 + from.getUint32(at, true),
    keyframe: (flags & INDEPENDENT) !== 0,
    hasErrors: (flags & HAS_ERRORS) !== 0,
    afterGap: (flags & AFTER_GAP) !== 0,
  };
}

export function segmentName(fileNumber: number): string {
  return `${String(fileNumber).padStart(5, "0")}.ts`;
}

/** Null for any other name. */
export function segmentNumber(name: string): number | null {
  return /^\d{5}\.ts$/.test(name) ? parseInt(name, 10) : null;
}

/** Only a ring ever comes round to 1 again, long after it deleted its first file. */
export function nextFileNumber(fileNumber: number): number {
  return fileNumber % LAST_FILE_NUMBER + 1;
}
