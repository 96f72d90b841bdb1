import type { ByteSource, ReadStop } from "../source/byte_source.ts";
import { READ_BYTES } from "../source/stream_reader.ts";
import { OVERWRITTEN, type SeekableSource } from "./seekable_source.ts";

/** A file, a recording or a timeshift ring as a ByteSource. The caller keeps ownership of it. */
export class StoredSource implements ByteSource {
  readonly live = false;
  readonly #chunk = new Uint8Array(READ_BYTES);
  #position = 0;

  constructor(readonly index: SeekableSource) {}

  get sizeBytes(): number | undefined {
    return this.index.sizeBytes;
  }

  read(): Uint8Array | ReadStop {
    let count = this.index.read(this.#position, this.#chunk);
    if (count === 0 && !this.index.growing) {
      // It may have grown once more before it stopped.
      count = this.index.read(this.#position, this.#chunk);
      if (count === 0) return "end";
    }
    if (count === OVERWRITTEN) return "overwritten";
    this.#position += count;
    return this.#chunk.subarray(0, count);
  }

  seek(position: number): void {
    this.#position = position;
  }
}
