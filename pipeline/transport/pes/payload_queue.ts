import { copyBytes, viewOf } from "../bytes.ts";

const INITIAL_BYTES = 4096;
/** The most PES headers remembered. Only those of frames that have not been recognised yet matter. */
const MAX_TIMESTAMPS = 64;

/** The timestamps of one PES packet. */
export interface PesTimestamp {
  /** Where its payload starts in the queue; negative once that has been discarded. */
  offset: number;
  ptsTicks: number;
  dtsTicks: number;
}

/** Elementary stream bytes on their way to becoming frames, with the timestamps that came among them. */
export class PayloadQueue {
  /** Valid up to `length`. Replaced when the queue grows; its owner sets the limit. */
  bytes: Uint8Array = new Uint8Array(INITIAL_BYTES);
  view: DataView = viewOf(this.bytes);
  length: number = 0;
  readonly #timestamps: PesTimestamp[] = [];

  append(from: DataView, start: number, end: number): void {
    if (this.length + end - start > this.bytes.length) {
      const grown: Uint8Array = new Uint8Array(2 * this.bytes.length);
      grown.set(this.bytes);
      this.bytes = grown;
      this.view = viewOf(grown);
    }
    copyBytes(from, start, end, this.view, this.length);
    this.length += end - start;
  }

  /** Notes the timestamps of the PES packet whose payload is appended next. */
  addPts(ptsTicks: number, dtsTicks: number): void {
    if (Number.isNaN(ptsTicks)) return;
    if (this.#timestamps.length === MAX_TIMESTAMPS) this.#timestamps.shift();
    this.#timestamps.push({ offset: this.length, ptsTicks, dtsTicks });
  }

  /** The timestamps of the frame at `offset`, if it is the first to start in its PES packet. */
  takePts(offset: number): PesTimestamp | undefined {
    let timestamp: PesTimestamp | undefined;
    while (this.#timestamps.length > 0 && this.#timestamps[0].offset <= offset) {
      timestamp = this.#timestamps.shift();
    }
    return timestamp;
  }

  /** Whether a PES packet with a PTS has its payload start from `first` to `last`. */
  hasPtsWithin(first: number, last: number): boolean {
    return this.#timestamps.some(({ offset }) => offset >= first && offset <= last);
  }

  /** Removes bytes from the front. All offsets move down by as much. */
  discard(byteCount: number): void {
    if (byteCount === 0) return;
    this.bytes.copyWithin(0, byteCount, this.length);
    this.length -= byteCount;
    for (const timestamp of this.#timestamps) timestamp.offset -= byteCount;
  }

  clear(): void {
    this.length = 0;
    this.#timestamps.length = 0;
  }
}
