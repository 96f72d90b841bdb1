import type { SeekPoint } from "../source/byte_source.ts";
import { INDEX_FILE } from "./vdr_index.ts";
import { formatInfo, INFO_FILE, readInfo, type RecordingInfo } from "./vdr_info.ts";
import { lockForReading } from "./folder_lock.ts";
import { FrameIndex, type IndexedFrame } from "./frame_index.ts";
import { FrameTimes } from "./frame_times.ts";
import { Growth, QUIET_MS } from "./growth.ts";
import { IndexRepair } from "./index_repair.ts";
import { hasLiveTimer, removeOwnTimer } from "./recording_state.ts";
import type { SeekableSource } from "./seekable_source.ts";
import { Segments } from "./segments.ts";
import { openIfPresent, replaceFile, writeAll } from "./stored_bytes.ts";
import { StreamEntries } from "./stream_entries.ts";

/** So much is indexed on opening. More is done while playing. */
const OPENING_REPAIR_BYTES = 32 * 2 ** 20;
/** For each byte that is played, so many are indexed. */
const REPAIR_PACE = 16;
/** A recorder has measured the frame rate, and put it in `info`, by this frame. */
const RATE_KNOWN_FRAMES = 500;

/** A recording folder, ours or VDR's, or a timeshift ring. */
export class SeekableFolder implements SeekableSource {
  readonly segments: Segments;
  readonly index: FrameIndex;
  info: RecordingInfo;
  readonly #times: FrameTimes;
  readonly #resources: DisposableStack;
  readonly #growth: Growth | null;
  /** A repair that is unfinished or unsaved. */
  #repair: IndexRepair | null = null;
  /** The size of the data that was repaired, or -1. */
  #repairedSize: number = -1;
  /** The entries of the part that has no index. */
  #rest: { seconds: number; entries: StreamEntries } | null = null;

  /** Unless `mayWrite`, a repair is kept in memory. */
  constructor(
    private readonly folder: string,
    serviceId?: number,
    private readonly mayWrite: boolean = true,
  ) {
    using resources = new DisposableStack();
    resources.use(lockForReading(folder));
    const file: Deno.FsFile | null = resources.use(openIfPresent(`${folder}/${INDEX_FILE}`));
    this.#growth = file && new Growth(file);
    // Asked first: a recorder that ends in between has then left all that is read below.
    const isLocked: boolean = this.#growth?.growing ?? false;
    this.info = readInfo(folder);
    this.segments = resources.use(new Segments(folder));
    this.index = new FrameIndex(file, this.segments);
    this.#times = new FrameTimes(this.index, this.segments);
    if (file && !isLocked && mayWrite) removeOwnTimer(folder);
    if (!isLocked && !this.growing) this.#beginRepair(serviceId);
    else if (!file) this.#rest = { seconds: 0, entries: new StreamEntries(this.segments, serviceId) };
    this.#resources = resources.move();
  }

  get times(): FrameTimes {
    return this.#times.refresh(this.info.framesPerSecond);
  }

  get startSeconds(): number {
    this.#refresh();
    return this.index.firstFrame === 0 ? 0 : this.#toEntry(this.index.keyframeFrom(0, 1))?.seconds ?? 0;
  }

  get endSeconds(): number {
    this.#refresh();
    const rest = this.#rest;
    return rest ? rest.seconds + rest.entries.endSeconds : this.times.endSeconds;
  }

  get growing(): boolean {
    return this.#growth?.growing || hasLiveTimer(this.folder, this.segments.modifiedMs);
  }

  entryAt(seconds: number): SeekPoint | null {
    this.#refresh();
    if (this.#rest && (seconds >= this.#rest.seconds || this.#rest.seconds === 0)) {
      const entry: SeekPoint | null = this.#fromRest(
        this.#rest.entries.entryAt(seconds - this.#rest.seconds),
      );
      if (entry) return entry;
    }
    const { index } = this;
    return this.times.soundEntry(seconds, "entryAt") ??
      this.#toEntry(index.keyframeFrom(this.#frameAt(seconds), -1) ?? index.keyframeFrom(0, 1));
  }

  entryAfter(seconds: number): SeekPoint | null {
    this.#refresh();
    const rest = this.#rest;
    const indexed: SeekPoint | null = this.times.soundEntry(seconds, "entryAfter") ?? this.#toEntry(
      this.index.keyframeFrom(this.#frameAt(seconds) + 1, 1),
    );
    if (!rest || (indexed && indexed.seconds < rest.seconds)) return indexed;
    return this.#fromRest(rest.entries.entryAfter(seconds - rest.seconds));
  }

  read(position: number, into: Uint8Array<ArrayBuffer>): number {
    if (this.#repair?.done === false) this.#advanceRepair(this.#repair, REPAIR_PACE * into.length);
    return this.segments.read(position, into);
  }

  /** Takes a step towards an `index` of all the frames, and returns whether it is that. */
  completeIndex(): boolean {
    const repair: IndexRepair | null = this.#repair;
    if (repair === null || this.#rest === null) return true;
    repair.advance(OPENING_REPAIR_BYTES);
    if (repair.done) this.index.amend(repair.from.frame, repair.entries);
    return repair.done;
  }

  [Symbol.dispose](): void {
    if (!this.#resources.disposed && this.#repair?.done) this.#save(this.#repair);
    this.#resources.dispose();
  }

  #beginRepair(serviceId: number | undefined): void {
    const repair = new IndexRepair(this.index, this.segments, serviceId);
    repair.advance(OPENING_REPAIR_BYTES);
    if (repair.done && !repair.isNeeded) return;
    this.#repair = repair;
    this.#repairedSize = this.segments.size;
    this.info = { ...this.info, framesPerSecond: repair.framesPerSecond ?? this.info.framesPerSecond };
    this.index.amend(repair.from.frame, repair.entries);
    if (repair.done) return this.#save(repair);
    const { frame, position }: IndexedFrame = this.index.keyframeFrom(Infinity, -1) ?? repair.from;
    const entries = new StreamEntries(this.segments, serviceId, position);
    this.#rest = { seconds: this.times.secondsAt(frame), entries };
  }

  /** The result is for the next opening, so that times do not change in the middle of a replay. */
  #advanceRepair(repair: IndexRepair, byteCount: number): void {
    repair.advance(byteCount);
    if (repair.done) this.#save(repair);
  }

  #save(repair: IndexRepair): void {
    if (!this.mayWrite) return;
    try {
      this.#refresh();
      // A recorder without a lock is taken to have stopped after a timeout.
      const isFresh: boolean = Math.abs(Date.now() - this.segments.modifiedMs) < QUIET_MS;
      if (!this.#repair || this.growing || (isFresh && this.info.formatVersion === undefined)) return;
      if (repair.entries.length === 0 && repair.from.frame === 0) return;
      if (Math.abs(readInfo(this.folder).framesPerSecond - this.info.framesPerSecond) > 0.001) {
        const text: Uint8Array = new TextEncoder().encode(formatInfo(this.info));
        replaceFile(`${this.folder}/${INFO_FILE}`, (file) => writeAll(file, text));
      }
      repair.save(this.folder);
    } catch {
      // A read-only or full disk: the repair lasts until this source is closed.
    }
    this.#repair = null;
  }

  #refresh(): void {
    if (this.index.frames < RATE_KNOWN_FRAMES && this.#repairedSize < 0) this.info = readInfo(this.folder);
    this.index.refresh();
    this.segments.refresh();
    if (this.#repairedSize < 0 || this.segments.size === this.#repairedSize) return;
    // It was being recorded after all, and the index is its recorder's.
    this.#repair = null;
    this.#repairedSize = -1;
    this.#rest = this.#growth ? null : { seconds: 0, entries: new StreamEntries(this.segments, undefined) };
    this.index.dropAmendment();
  }

  /** The epsilon keeps rounding from turning a frame's seconds into the frame before it. */
  #frameAt(seconds: number): number {
    return Math.floor(this.times.frameAt(seconds) + 1e-6);
  }

  #toEntry(found: IndexedFrame | null): SeekPoint | null {
    return found && { seconds: this.times.secondsAt(found.frame), position: found.position };
  }

  #fromRest(entry: SeekPoint | null): SeekPoint | null {
    return entry && { seconds: this.#rest!.seconds + entry.seconds, position: entry.position };
  }
}
