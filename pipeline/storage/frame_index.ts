import { decodeIndexEntry, INDEX_ENTRY_BYTES, type IndexEntry } from "./vdr_index.ts";
import { viewOf } from "../transport/bytes.ts";
import { firstWhere } from "./first_where.ts";
import type { Segments } from "./segments.ts";
import { readAt, writeAll } from "./stored_bytes.ts";

const BLOCK_FRAMES = 512;
/** Nearly six hours at 50 frames a second. An index with no keyframe in so many is damaged. */
export const MAX_SEARCHED_FRAMES = 2 ** 20;

/** A keyframe. */
export interface IndexedFrame {
  frame: number;
  position: number;
}

/** A recording's `index`, read as it is needed. Entries that point at nothing are passed over. */
export class FrameIndex {
  #storedFrames: number = 0;
  /** Stands in for the file's entries from `frame` on. */
  #amendment: { frame: number; view: DataView } | null = null;
  readonly #block: Uint8Array<ArrayBuffer> = new Uint8Array(BLOCK_FRAMES * INDEX_ENTRY_BYTES);
  readonly #blockView: DataView = viewOf(this.#block);
  #blockStart: number = 0;
  #blockEnd: number = 0;
  /** The file ends in the middle of an entry. */
  isTorn: boolean = false;

  constructor(private readonly file: Deno.FsFile | null, private readonly segments: Segments) {
    this.refresh();
  }

  get frames(): number {
    const amendment = this.#amendment;
    return amendment ? amendment.frame + amendment.view.byteLength / INDEX_ENTRY_BYTES : this.#storedFrames;
  }

  /** Above 0 in a ring that has lost its beginning. */
  get firstFrame(): number {
    if (this.frames === 0) return 0;
    if (this.segments.start === 0 && this.at(0).fileNumber === 1) return 0;
    return firstWhere(
      0,
      this.frames,
      (frame) => this.segments.numbered(this.at(frame).fileNumber) !== undefined,
    );
  }

  refresh(): void {
    const size: number = this.file?.statSync().size ?? 0;
    this.#storedFrames = Math.floor(size / INDEX_ENTRY_BYTES);
    this.isTorn = size % INDEX_ENTRY_BYTES !== 0;
  }

  /** Replaces the entries from `frame` on, in memory. */
  amend(frame: number, entries: Uint8Array): void {
    this.#amendment = { frame, view: viewOf(entries) };
  }

  dropAmendment(): void {
    this.#amendment = null;
  }

  at(frame: number): IndexEntry {
    if (this.#amendment && frame >= this.#amendment.frame) {
      return decodeIndexEntry(this.#amendment.view, (frame - this.#amendment.frame) * INDEX_ENTRY_BYTES);
    }
    if (frame < this.#blockStart || frame >= this.#blockEnd) this.#load(frame - frame % BLOCK_FRAMES);
    return decodeIndexEntry(this.#blockView, (frame - this.#blockStart) * INDEX_ENTRY_BYTES);
  }

  /** Null if its data is not there. */
  positionOf({ fileNumber, offset }: IndexEntry): number | null {
    const segment = this.segments.numbered(fileNumber);
    return segment && offset < segment.size ? segment.start + offset : null;
  }

  /** The nearest keyframe from `frame` in the direction of `step`, `frame` included. */
  keyframeFrom(frame: number, step: 1 | -1): IndexedFrame | null {
    const { firstFrame, frames } = this;
    let at: number = step > 0 ? Math.max(frame, firstFrame) : Math.min(frame, frames - 1);
    for (
      let left: number = MAX_SEARCHED_FRAMES;
      left > 0 && at >= firstFrame && at < frames;
      at += step, left--
    ) {
      const entry: IndexEntry = this.at(at);
      const position: number | null = entry.keyframe ? this.positionOf(entry) : null;
      if (position !== null) return { frame: at, position };
    }
    return null;
  }

  /** Copies the file's first entries as they are. */
  copyTo(target: Deno.FsFile, frames: number): void {
    for (let frame: number = 0; frame < frames; frame += BLOCK_FRAMES) {
      this.#load(frame);
      writeAll(target, this.#block.subarray(0, (frames - frame) * INDEX_ENTRY_BYTES));
    }
  }

  #load(frame: number): void {
    const count: number = this.file ? readAt(this.file, frame * INDEX_ENTRY_BYTES, this.#block) : 0;
    this.#block.fill(0, count);
    this.#blockStart = frame;
    this.#blockEnd = frame + Math.floor(count / INDEX_ENTRY_BYTES);
  }
}
