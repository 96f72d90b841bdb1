import { YagiError } from "../base/errors.ts";
import type { ContainerInput } from "../source/container/container_reader.ts";
import type { DemuxerInput } from "./demuxer.ts";

/** Of a stream, while it is being opened. */
const MAX_HEADER_BYTES = 64 * 2 ** 20;

const NO_BYTES = new Uint8Array(0);

/** Thrown by a read that was waiting for a stream when a command came. */
export class Interrupted extends Error {}

/** A ByteSource, which gives chunks of its own size and may have none yet, as the blocking reads of a file. */
export class SourceInput implements ContainerInput {
  readonly sizeBytes: number | null;
  #chunk: Uint8Array;
  #chunkStart = 0;
  #offset = 0;
  /** Copies of all that a stream has given, so that an interrupted opening can start again. */
  #kept: Uint8Array[] | null;
  #keptBytes = 0;
  #replay: Uint8Array[] = [];

  constructor(private readonly input: Pick<DemuxerInput, "source" | "head" | "isInterrupted">) {
    this.sizeBytes = input.source.sizeBytes ?? null;
    this.#chunk = input.head;
    this.#kept = this.sizeBytes === null ? [input.head] : null;
  }

  read(into: Uint8Array): number {
    while (this.#offset === this.#chunk.length) {
      // The source may reuse the chunk's memory.
      this.#dropChunk(this.#chunkStart + this.#offset);
      const chunk = this.#replay.pop() ?? this.#nextChunk();
      if (!chunk) return 0;
      this.#chunk = chunk;
    }
    const part = this.#chunk.subarray(this.#offset, this.#offset + into.length);
    into.set(part);
    this.#offset += part.length;
    return part.length;
  }

  #dropChunk(position: number): void {
    this.#chunk = NO_BYTES;
    this.#chunkStart = position;
    this.#offset = 0;
  }

  #nextChunk(): Uint8Array | null {
    const chunk = this.input.source.read();
    if (typeof chunk === "string") return null;
    if (chunk.length === 0 && this.input.isInterrupted?.()) throw new Interrupted();
    if (!this.#kept) return chunk;
    this.#kept.push(chunk.slice());
    this.#keptBytes += chunk.length;
    if (this.#keptBytes <= MAX_HEADER_BYTES) return chunk;
    const limit = `${MAX_HEADER_BYTES / 2 ** 20} MiB`;
    throw new YagiError(
      "unsupported",
      `Nothing could be played from the stream's first ${limit}: play it from a file`,
    );
  }

  seek(position: number): void {
    this.#offset = position - this.#chunkStart;
    if (this.#offset >= 0 && this.#offset <= this.#chunk.length) return;
    this.input.source.seek!(position);
    this.#dropChunk(position);
  }

  /** Goes back to the start. A stream can do so only until `endOpening`. */
  rewind(): void {
    if (!this.#kept) return this.seek(0);
    this.#replay = this.#kept.toReversed();
    this.#dropChunk(0);
  }

  endOpening(): void {
    this.#kept = null;
  }
}
