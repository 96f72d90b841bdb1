import { YagiError } from "../base/errors.ts";
import { RangeChannel } from "../threads/range_channel.ts";
import type { RangedFile } from "../types/subscription.ts";
import type { ReadStop, StreamSource } from "./byte_source.ts";

/** Reading past this much is quicker than a new request. */
const MAX_SKIPPED_BYTES = 512 * 1024;

/** A file on a server, which comes through a pipe from wherever it is asked for. */
export class RangeSource implements StreamSource {
  readonly live = false;
  readonly isBroadcast = false;
  readonly hasPreRoll = false;
  readonly sizeBytes: number;
  readonly start: RangedFile["start"];
  readonly #channel: RangeChannel;
  #wanted = 0;
  /** Where the part that was last asked for begins, and how far it has been read. */
  #partStart = 0;
  #reached = 0;
  #pipeBytes = 0;

  /** Takes ownership of the pipe. */
  constructor(private readonly pipe: StreamSource, { memory, sizeBytes, start }: RangedFile) {
    this.#channel = new RangeChannel(memory);
    this.sizeBytes = sizeBytes;
    this.start = start;
  }

  seek(position: number): void {
    this.#wanted = position;
  }

  /** @throws {YagiError} if the server has stopped giving the file. */
  read(): Uint8Array | ReadStop {
    const channel = this.#channel;
    while (this.#wanted < this.sizeBytes) {
      const isNear = this.#wanted >= this.#reached && this.#wanted - this.#reached <= MAX_SKIPPED_BYTES;
      if (!isNear && !channel.isPending) channel.ask(this.#reached = this.#partStart = this.#wanted);
      const chunk = this.pipe.read();
      if (typeof chunk === "string") {
        throw new YagiError("network", "The server has stopped giving the file: play it again");
      }
      if (chunk.length === 0) return chunk;
      this.#pipeBytes += chunk.length;
      if (channel.isPending || this.#pipeBytes <= channel.staleBytes) continue;
      const before = this.#reached;
      this.#reached = this.#partStart + this.#pipeBytes - channel.staleBytes;
      if (this.#wanted < before || this.#wanted >= this.#reached) continue;
      const count = this.#reached - this.#wanted;
      this.#wanted = this.#reached;
      return chunk.subarray(chunk.length - count);
    }
    return "end";
  }

  queuePreRoll(): void {
    // A file has none.
  }

  [Symbol.dispose](): void {
    this.pipe[Symbol.dispose]();
  }
}
