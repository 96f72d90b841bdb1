// Reads a recording's data files as one stream, without holding the thread while the disk works.
import { sleep } from "../base/back_off.ts";
import { lockForReading } from "./folder_lock.ts";
import { isLocked } from "./growth.ts";
import { hasLiveTimer } from "./recording_state.ts";
import { SeekableFolder } from "./seekable_folder.ts";
import { type Segment, Segments } from "./segments.ts";
import { openIfPresent } from "./stored_bytes.ts";
import { INDEX_FILE, segmentName } from "./vdr_index.ts";

const READ_BYTES = 256 * 1024;
/** As often as a recorder writes. */
const GROWTH_INTERVAL_MS = 250;

/** Positions in the data files laid end to end. `end` is the first that is left out. */
export interface RecordingSpan {
  start: number;
  end: number;
}

function isGrowing(folder: string, segments: Segments): boolean {
  using index = openIfPresent(`${folder}/${INDEX_FILE}`);
  return (index !== null && isLocked(index)) || hasLiveTimer(folder, segments.modifiedMs);
}

/** What there is now, from the last keyframe at or before `startSeconds`. */
export function spanOf(folder: string, startSeconds: number): RecordingSpan & { isGrowing: boolean } {
  using seekable = startSeconds > 0 ? new SeekableFolder(folder, undefined, false) : null;
  const position = seekable?.entryAt(startSeconds)?.position;
  using segments = new Segments(folder);
  const growing = isGrowing(folder, segments);
  segments.refresh();
  return { start: position ?? segments.start, end: segments.size, isGrowing: growing };
}

/** A span that ends at Infinity follows the recording until it is finished. */
export class RecordingReader implements Disposable {
  readonly #segments: Segments;
  readonly #closed = new AbortController();
  #lock: Disposable | null;
  #position: number;
  #open: { segment: Segment; file: Deno.FsFile } | null = null;
  #given: ArrayBuffer | undefined;

  constructor(private readonly folder: string, private readonly span: RecordingSpan) {
    this.#segments = new Segments(folder);
    this.#position = span.start;
    this.#lock = lockForReading(folder);
  }

  /** The bytes are freed at the next call. Null at the end, or if the recording has been deleted. */
  async read(): Promise<Uint8Array<ArrayBuffer> | null> {
    this.#given?.transfer(0);
    this.#given = undefined;
    if (this.#position >= this.span.end || !await this.#waitForData()) return null;
    const segment = this.#segments.holding(this.#position)!;
    const left = Math.min(this.span.end, segment.start + segment.size) - this.#position;
    const bytes = new Uint8Array(Math.min(READ_BYTES, left));
    try {
      const count = await (await this.#fileAt(segment)).read(bytes);
      if (!count) return null;
      this.#position += count;
      this.#given = bytes.buffer;
      return bytes.subarray(0, count);
    } catch (error) {
      if (this.#closed.signal.aborted || error instanceof Deno.errors.NotFound) return null;
      throw error;
    } finally {
      if (this.#closed.signal.aborted) this.#closeFile();
    }
  }

  async #waitForData(): Promise<boolean> {
    const { signal } = this.#closed;
    while (!signal.aborted && this.#position >= this.#segments.size) {
      // Asked first: a recorder that ends in between has then left all that is measured next.
      const mayGrow = isGrowing(this.folder, this.#segments);
      this.#segments.refresh();
      if (this.#position < this.#segments.size) break;
      if (!mayGrow) return false;
      await sleep(GROWTH_INTERVAL_MS, signal);
    }
    return !signal.aborted && this.#position >= this.#segments.start;
  }

  async #fileAt(segment: Segment): Promise<Deno.FsFile> {
    if (this.#open?.segment === segment) return this.#open.file;
    this.#closeFile();
    const file = await Deno.open(`${this.folder}/${segmentName(segment.number)}`);
    this.#open = { segment, file };
    await file.seek(this.#position - segment.start, Deno.SeekMode.Start);
    return file;
  }

  #closeFile(): void {
    this.#open?.file.close();
    this.#open = null;
  }

  [Symbol.dispose](): void {
    this.#closed.abort();
    this.#lock?.[Symbol.dispose]();
    this.#lock = null;
    this.#closeFile();
  }
}
