import { YagiError } from "../base/errors.ts";
import { type FoundFrame, FrameIndexer } from "./frame_indexer.ts";
import { encodeIndexEntry, INDEX_ENTRY_BYTES, INDEX_FILE } from "./vdr_index.ts";
import { viewOf } from "../transport/bytes.ts";
import type { FrameIndex, IndexedFrame } from "./frame_index.ts";
import type { Segment, Segments } from "./segments.ts";
import { replaceFile, writeAll } from "./stored_bytes.ts";
import { storedPidAt, trackToIndex } from "./timing_track.ts";

const CHUNK_BYTES = 256 * 1024;
/** 128 MiB of entries: 93 hours at 50 frames a second. */
const MAX_FRAMES = 2 ** 24;

/** Indexes a recording again from the last keyframe that its index has right, a step at a time. */
export class IndexRepair {
  done: boolean = false;
  /** Where the new entries begin. */
  readonly from: IndexedFrame;
  readonly #indexer: FrameIndexer;
  readonly #chunk: Uint8Array<ArrayBuffer> = new Uint8Array(CHUNK_BYTES);
  #entries: Uint8Array = new Uint8Array(256 * INDEX_ENTRY_BYTES);
  #frames: number = 0;
  #keyframeCount: number = 0;
  #position: number;

  constructor(private readonly index: FrameIndex, private readonly segments: Segments, serviceId?: number) {
    let good: IndexedFrame | null = index.keyframeFrom(Infinity, -1);
    while (good && storedPidAt(segments, good.position) === null) {
      good = index.keyframeFrom(good.frame - 1, -1);
    }
    this.from = good ?? { frame: 0, position: segments.start };
    this.#position = this.from.position;
    const track = trackToIndex(segments, this.#position, serviceId);
    this.#indexer = new FrameIndexer((frame) => this.#add(frame), track);
  }

  get entries(): Uint8Array {
    return this.#entries.subarray(0, this.#frames * INDEX_ENTRY_BYTES);
  }

  /** Known only when all of the index is made anew. */
  get framesPerSecond(): number | null {
    return this.from.frame === 0 && this.#indexer.rate.settled ? this.#indexer.framesPerSecond : null;
  }

  /** Once `done`: whether the stored index differs by more than VDR's way of leaving out the last frame. */
  get isNeeded(): boolean {
    const { index, from } = this;
    const missingFrames: number = from.frame + this.#frames - index.frames;
    if (index.isTorn || missingFrames > 1 || this.#keyframeCount > 1) return true;
    for (let frame: number = from.frame; frame < index.frames; frame++) {
      if ((index.positionOf(index.at(frame)) ?? -1) < from.position) return true;
    }
    return (index.frames === 0 && this.#frames > 0) || missingFrames < -this.#frames - 1;
  }

  /** Reads about `byteCount` more of the data. */
  advance(byteCount: number): void {
    try {
      for (const end: number = this.#position + byteCount; !this.done && this.#position < end;) {
        const count: number = this.segments.read(
          this.#position,
          this.#chunk.subarray(0, end - this.#position),
        );
        this.done = count <= 0 || this.#frames >= MAX_FRAMES;
        if (this.done) return this.#indexer.end();
        this.#indexer.push(this.#chunk.subarray(0, count));
        this.#position += count;
      }
    } catch (error) {
      // Data that is not a transport stream gives an empty index.
      if (!(error instanceof YagiError)) throw error;
      this.done = true;
    }
  }

  save(folder: string): void {
    replaceFile(`${folder}/${INDEX_FILE}`, (file) => {
      this.index.copyTo(file, this.from.frame);
      writeAll(file, this.entries);
    });
  }

  #add({ offset, keyframe }: FoundFrame): void {
    if (this.#frames === 0 && !keyframe) return;
    const position: number = this.from.position + offset;
    const { number, start }: Segment = this.segments.holding(position)!;
    if (this.entries.length === this.#entries.length) {
      const larger = new Uint8Array(2 * this.#entries.length);
      larger.set(this.#entries);
      this.#entries = larger;
    }
    const entry = { fileNumber: number, offset: position - start, keyframe };
    encodeIndexEntry(entry, viewOf(this.#entries), this.#frames++ * INDEX_ENTRY_BYTES);
    if (keyframe) this.#keyframeCount++;
  }
}
