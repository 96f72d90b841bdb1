import { AppendedFile, type FrameMark, type Output, syncFolder, type WriteMode } from "./output.ts";
import { removeOwnTimer, writeOwnTimer } from "./recording_state.ts";
import type { TimeshiftPruner } from "./timeshift_pruner.ts";
import {
  encodeIndex,
  INDEX_ENTRY_BYTES,
  INDEX_FILE,
  type IndexEntry,
  nextFileNumber,
  segmentName,
} from "./vdr_index.ts";
import { type RecordingInfo, writeInfo } from "./vdr_info.ts";

/** VDR's default. */
const SEGMENT_BYTES = 2000 * 2 ** 20;

export interface FolderOptions {
  /** A file is left at the first keyframe after this size, or anywhere at twice the size. */
  segmentBytes?: number;
  mode: WriteMode;
  ring?: TimeshiftPruner;
}

/** A recording in VDR's format. */
export class FolderOutput implements Output {
  #fileNumber = 0;
  #segment: AppendedFile | null = null;
  #earlierBytes = 0;

  private constructor(
    readonly path: string,
    private readonly index: AppendedFile,
    private readonly options: FolderOptions,
  ) {}

  /** `path` is an empty folder. */
  static async open(path: string, info: RecordingInfo, options: FolderOptions): Promise<FolderOutput> {
    const index = await AppendedFile.create(`${path}/${INDEX_FILE}`, options.mode, INDEX_ENTRY_BYTES);
    const output = new FolderOutput(path, index, options);
    try {
      await index.lock();
      if (!options.ring) await writeOwnTimer(path);
      await output.describe(info);
      await output.#startSegment();
      return output;
    } catch (error) {
      output.close();
      throw error;
    }
  }

  get writtenBytes(): number {
    return this.#earlierBytes + (this.#segment?.sizeBytes ?? 0);
  }

  async write(bytes: Uint8Array, frames: readonly FrameMark[]): Promise<void> {
    const { segmentBytes = SEGMENT_BYTES } = this.options;
    if (this.#segment!.sizeBytes >= 2 * segmentBytes) await this.#startSegment();
    let start = 0;
    let entries: IndexEntry[] = [];
    for (const frame of frames) {
      if (frame.keyframe && this.#segment!.sizeBytes + frame.at - start >= segmentBytes) {
        await this.#append(bytes.subarray(start, frame.at), entries);
        await this.#startSegment();
        start = frame.at;
        entries = [];
      }
      entries.push({
        ...frame,
        fileNumber: this.#fileNumber,
        offset: this.#segment!.sizeBytes + frame.at - start,
      });
    }
    await this.#append(bytes.subarray(start), entries);
  }

  describe(info: RecordingInfo): Promise<void> {
    return writeInfo(this.path, info, this.options.mode === "durable");
  }

  async sync(): Promise<void> {
    await this.#segment?.sync();
    await this.index.sync();
  }

  close(): void {
    removeOwnTimer(this.path);
    this.#segment?.close();
    this.index.close();
  }

  /** Data comes before the entries that point to it. */
  async #append(bytes: Uint8Array, entries: readonly IndexEntry[]): Promise<void> {
    const segment = this.#segment!;
    const indexBytes = this.index.sizeBytes + entries.length * INDEX_ENTRY_BYTES;
    await this.options.ring?.makeRoom(segment.sizeBytes + bytes.length, indexBytes);
    try {
      await segment.append(bytes);
    } catch (error) {
      await this.index.append(encodeIndex(entries.filter(({ offset }) => offset < segment.sizeBytes))).catch(
        () => {},
      );
      throw error;
    }
    await this.index.append(encodeIndex(entries));
  }

  async #startSegment(): Promise<void> {
    const { mode, ring } = this.options;
    const full = this.#segment;
    if (mode === "durable") await full?.sync();
    if (full) await ring?.add(this.#fileNumber, full.sizeBytes, this.index.sizeBytes);
    this.#fileNumber = nextFileNumber(this.#fileNumber);
    this.#segment = await AppendedFile.create(`${this.path}/${segmentName(this.#fileNumber)}`, mode);
    this.#earlierBytes += full?.sizeBytes ?? 0;
    full?.close();
    if (mode === "durable") await syncFolder(this.path);
  }
}
