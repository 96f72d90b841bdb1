// One subscriber's share of an HTTP stream: a pipe, which any thread can read, and what does not fit in it yet.
import { becomesReady, Descriptor, Errno, write } from "../../ffi/libc.ts";

const PIPE_BYTES = 2 ** 20;
/** How far a subscriber may fall behind the fastest one: more than the burst with which a server begins. */
const MAX_QUEUED_BYTES = 64 * 2 ** 20;

export class SubscriberPipe implements AsyncDisposable {
  readonly #pipe = Descriptor.pipe(PIPE_BYTES);
  readonly #closed = new AbortController();
  readonly #queue: Uint8Array<ArrayBuffer>[] = [];
  #queuedBytes = 0;
  #draining: Promise<void> | null = null;
  #isEnded = false;
  #hasOverflowed = false;

  constructor(readonly onNotice: (message: string) => void, private readonly onRoom: () => void) {}

  get fd(): number {
    return this.#pipe.reader.fd;
  }

  get hasRoom(): boolean {
    return this.#queue.length === 0;
  }

  /** Never waits. Beyond the limit, the oldest bytes are dropped. */
  push(bytes: Uint8Array<ArrayBuffer>): void {
    this.#queue.push(bytes);
    this.#queuedBytes += bytes.length;
    while (this.#queuedBytes > MAX_QUEUED_BYTES) {
      this.#queuedBytes -= this.#queue.shift()!.length;
      if (!this.#hasOverflowed) {
        this.onNotice("The stream is not read as fast as it comes, so part of it is lost");
      }
      this.#hasOverflowed = true;
    }
    if (!this.#draining && !this.#writeQueue()) this.#draining = this.#drain();
  }

  /** The reader sees the end after what is queued. */
  end(): void {
    this.#isEnded = true;
    if (!this.#draining) this.#pipe.writer[Symbol.dispose]();
  }

  /** False if the pipe is full. */
  #writeQueue(): boolean {
    while (this.#queue.length) {
      const count = write(this.#pipe.writer.fd, this.#queue[0]);
      if (count === -Errno.EINTR) continue;
      if (count < 0) return false;
      this.#queuedBytes -= count;
      if (count === this.#queue[0].length) this.#queue.shift();
      else this.#queue[0] = this.#queue[0].subarray(count);
    }
    this.#hasOverflowed = false;
    return true;
  }

  async #drain(): Promise<void> {
    while (await becomesReady(this.#pipe.writer.fd, "write", this.#closed.signal)) {
      if (this.#writeQueue()) break;
    }
    this.#draining = null;
    if (this.#isEnded) this.end();
    this.onRoom();
  }

  async [Symbol.asyncDispose](): Promise<void> {
    this.#closed.abort();
    await this.#draining;
    this.#pipe.writer[Symbol.dispose]();
    this.#pipe.reader[Symbol.dispose]();
  }
}
