import type { SeekPoint } from "../source/byte_source.ts";
import { Growth } from "./growth.ts";
import type { SeekableSource } from "./seekable_source.ts";
import { readAt, type StoredBytes } from "./stored_bytes.ts";
import { StreamEntries } from "./stream_entries.ts";

/** A plain file. Nothing in it is looked at until a time is asked for. */
export class SeekableFile implements SeekableSource, StoredBytes {
  readonly startSeconds: number = 0;
  readonly #file: Deno.FsFile;
  readonly #growth: Growth;
  readonly #entries: StreamEntries;

  constructor(path: string, serviceId: number | undefined) {
    this.#file = Deno.openSync(path);
    this.#growth = new Growth(this.#file);
    this.#entries = new StreamEntries(this, serviceId);
  }

  get size(): number {
    return this.#file.statSync().size;
  }

  get endSeconds(): number {
    return this.#entries.endSeconds;
  }

  get growing(): boolean {
    return this.#growth.growing;
  }

  entryAt(seconds: number): SeekPoint | null {
    return this.#entries.entryAt(seconds);
  }

  entryAfter(seconds: number): SeekPoint | null {
    return this.#entries.entryAfter(seconds);
  }

  read(position: number, into: Uint8Array<ArrayBuffer>): number {
    return readAt(this.#file, position, into);
  }

  [Symbol.dispose](): void {
    this.#file.close();
  }
}
