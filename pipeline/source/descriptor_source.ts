import { Descriptor } from "../../ffi/libc.ts";
import type { PreRollBuffer } from "../threads/pre_roll_buffer.ts";
import type { StreamHandle } from "../types/subscription.ts";
import type { StreamSource } from "./byte_source.ts";
import { END_OF_STREAM, READ_BYTES, StreamReader } from "./stream_reader.ts";

/** The bytes of a tuner, a network connection or a pipe. */
export class DescriptorSource implements StreamSource {
  readonly live: boolean;
  readonly isBroadcast: boolean;
  readonly #descriptor: Descriptor;
  readonly #reader: StreamReader;
  /** Unused when there is a pre-roll buffer, which is read into directly. */
  readonly #chunk: Uint8Array<ArrayBuffer>;
  /** The pre-roll buffer came with the handle, and so outlives this source. */
  readonly #isPreRollBorrowed: boolean;
  /** A socket's buffer may be too small to hold a batch of datagrams. */
  readonly #isTuner: boolean;
  #queuedPreRoll: Uint8Array[] = [];
  #isEmptied = false;

  /**
   * Takes ownership of the handle's descriptor. A signal on the eventfd `wakeFd` ends any wait in `read`.
   * `awaitBatch` may sleep, to let a tuner's bytes collect after a read that has taken them all.
   */
  constructor(
    streamHandle: StreamHandle,
    private readonly preRoll: PreRollBuffer | null,
    wakeFd: number,
    private readonly awaitBatch: () => void,
  ) {
    this.#isTuner = streamHandle.live && !streamHandle.datagrams;
    this.live = streamHandle.live;
    this.isBroadcast = streamHandle.live || streamHandle.endless === true;
    this.#descriptor = new Descriptor(streamHandle.fd);
    this.#reader = new StreamReader(streamHandle, wakeFd);
    this.#chunk = new Uint8Array(preRoll ? 0 : READ_BYTES);
    this.#isPreRollBorrowed = streamHandle.store !== undefined;
    preRoll?.lock();
  }

  get hasPreRoll(): boolean {
    return this.#queuedPreRoll.length > 0;
  }

  queuePreRoll(spanUs: number): void {
    const { preRoll } = this;
    if (!preRoll || preRoll.recent(spanUs).length === 0) return;
    // What is waiting in the descriptor is in the past too.
    while (true) {
      const count = this.#reader.read(preRoll.space(), 0);
      if (count <= 0) break;
      preRoll.keep(count);
    }
    this.#queuedPreRoll = preRoll.recent(spanUs);
  }

  read(): Uint8Array | "end" {
    if (this.hasPreRoll) return this.#queuedPreRoll.shift()!;
    if (this.#isTuner && this.#isEmptied) this.awaitBatch();
    const chunk = this.preRoll?.space() ?? this.#chunk;
    const count = this.#reader.read(chunk);
    if (count === END_OF_STREAM) return "end";
    this.#isEmptied = count > 0 && count < chunk.length / 2;
    this.preRoll?.keep(count);
    return chunk.subarray(0, count);
  }

  [Symbol.dispose](): void {
    if (!this.#isPreRollBorrowed) this.preRoll?.discard();
    this.preRoll?.unlock();
    this.#descriptor[Symbol.dispose]();
  }
}
