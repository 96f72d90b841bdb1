import { YagiError } from "../base/errors.ts";

const MAX_BYTES = 4096;

/** A small value for threads that read no messages. Write it only while the pause barrier is held. */
export class SharedJson<T> {
  readonly #length: Int32Array<SharedArrayBuffer>;
  readonly #bytes: Uint8Array<SharedArrayBuffer>;

  static allocate(): SharedArrayBuffer {
    return new SharedArrayBuffer(4 + MAX_BYTES);
  }

  constructor(memory: SharedArrayBuffer) {
    this.#length = new Int32Array(memory, 0, 1);
    this.#bytes = new Uint8Array(memory, 4);
  }

  /** @throws {YagiError} if it is too long. */
  write(value: T): void {
    const bytes = new TextEncoder().encode(JSON.stringify(value));
    if (bytes.length > MAX_BYTES) {
      throw new YagiError("unsupported", `The options are over ${MAX_BYTES} bytes`);
    }
    this.#bytes.set(bytes);
    this.#length[0] = bytes.length;
  }

  /** Only after a `write`. */
  read(): T {
    return JSON.parse(new TextDecoder().decode(this.#bytes.slice(0, this.#length[0])));
  }
}
