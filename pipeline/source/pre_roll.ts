import { READ_BYTES } from "./endpoint_reader.ts";

/** Reaches back past what is buffered to an independent picture. */
const KEPT_MS = 4000;
const BLOCK_BYTES = 4 * READ_BYTES;
const MOST_BLOCKS = 64;

interface Block {
  bytes: Uint8Array<ArrayBuffer>;
  filledBytes: number;
  lastReadMs: number;
}

/**
 * The last seconds of a live source, so that a timeshift can begin with the picture that is on the screen.
 * The source is read straight into it, so it costs no copy.
 */
export class PreRoll {
  readonly #blocks: Block[] = [];

  /** Where to read to. */
  space(): Uint8Array<ArrayBuffer> {
    let last = this.#blocks.at(-1);
    if (!last || BLOCK_BYTES - last.filledBytes < READ_BYTES) {
      const nowMs = performance.now();
      if (last) last.lastReadMs = nowMs;
      const reuse = this.#blocks.length === MOST_BLOCKS || nowMs - this.#blocks[0]?.lastReadMs > KEPT_MS;
      last = {
        bytes: reuse ? this.#blocks.shift()!.bytes : new Uint8Array(BLOCK_BYTES),
        filledBytes: 0,
        lastReadMs: nowMs,
      };
      this.#blocks.push(last);
    }
    return last.bytes.subarray(last.filledBytes, last.filledBytes + READ_BYTES);
  }

  /** That much was read into `space`. */
  keep(count: number): void {
    this.#blocks.at(-1)!.filledBytes += count;
  }

  /** Empties it into one piece. */
  take(): Uint8Array {
    const blocks = this.#blocks.splice(0);
    const all = new Uint8Array(blocks.reduce((sum, { filledBytes }) => sum + filledBytes, 0));
    blocks.reduce(
      (at, { bytes, filledBytes }) => (all.set(bytes.subarray(0, filledBytes), at), at + filledBytes),
      0,
    );
    return all;
  }
}
