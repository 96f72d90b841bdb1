// Keeps an HTTP stream flowing into a pipe, from which any thread can read it.
import { becomesReady, Descriptor, Errno, write } from "../../../ffi/libc.ts";
import { BackOff } from "../../base/back_off.ts";
import type { SubscribeOptions, Subscription } from "../../types/subscription.ts";
import { nameOf, requestStream } from "./http_request.ts";

const PIPE_BYTES = 2 ** 20;
const STALL_TIMEOUT_MS = 3000;
const FIRST_RETRY_MS = 100;
/** Short enough that the picture is back within three seconds of the server. */
const MAX_RETRY_MS = 1500;

class HttpStream implements Subscription {
  readonly #pipe = Descriptor.pipe(PIPE_BYTES);
  readonly #closed = new AbortController();
  #connection = new AbortController();
  #flowing: Promise<void> = Promise.resolve();
  /** A response with a length is a file: it has an end, and is resumed where it broke off. */
  #isFile = false;
  #deliveredBytes = 0;
  #isInterrupted = false;
  readonly streamHandle: Subscription["streamHandle"];

  constructor(private readonly url: URL, private readonly notice: (message: string) => void) {
    // Not live, since TCP makes the server wait.
    this.streamHandle = { fd: this.#pipe.reader.fd, name: nameOf(url), live: false };
  }

  async start(signal?: AbortSignal): Promise<void> {
    signal?.throwIfAborted();
    const giveUp = (): void => this.#connection.abort();
    signal?.addEventListener("abort", giveUp);
    try {
      const response = await requestStream(this.url, 0, this.#connection);
      this.#isFile = response.headers.has("content-length");
      this.streamHandle.endless = !this.#isFile;
      this.#flowing = this.#keepFlowing(response).finally(() => this.#pipe.writer[Symbol.dispose]());
    } finally {
      signal?.removeEventListener("abort", giveUp);
    }
  }

  async #keepFlowing(first: Response | null): Promise<void> {
    const { signal } = this.#closed;
    const backOff = new BackOff(FIRST_RETRY_MS, MAX_RETRY_MS);
    for (let response = first; !signal.aborted; response = null) {
      try {
        if (!response) this.#connection = new AbortController();
        await this.#copy(
          response ??
            await requestStream(this.url, this.#isFile ? this.#deliveredBytes : 0, this.#connection),
        );
        if (this.#isFile) return;
      } catch {
        // Whatever went wrong, the remedy is to connect again.
      }
      if (signal.aborted) return;
      if (!this.#isInterrupted) {
        this.notice(`The stream from ${this.streamHandle.name} has stopped: connecting again`);
      }
      this.#isInterrupted = true;
      await backOff.wait(signal);
    }
  }

  async #copy(response: Response): Promise<void> {
    // A server that ignores Range starts again.
    let skipBytes = this.#isFile && response.status !== 206 ? this.#deliveredBytes : 0;
    const reader = response.body?.getReader();
    while (reader) {
      const stall = setTimeout(() => this.#connection.abort(), STALL_TIMEOUT_MS);
      const { done, value } = await reader.read().finally(() => clearTimeout(stall));
      if (done) return;
      if (this.#isInterrupted) this.notice(`The stream from ${this.streamHandle.name} is back`);
      this.#isInterrupted = false;
      await this.#deliver(value.subarray(skipBytes));
      skipBytes = Math.max(0, skipBytes - value.length);
    }
  }

  async #deliver(bytes: Uint8Array<ArrayBuffer>): Promise<void> {
    const { fd } = this.#pipe.writer;
    for (let at = 0; at < bytes.length && !this.#closed.signal.aborted;) {
      const count = write(fd, bytes.subarray(at));
      if (count === -Errno.EAGAIN) await becomesReady(fd, "write", this.#closed.signal);
      at += Math.max(0, count);
    }
    this.#deliveredBytes += bytes.length;
  }

  async [Symbol.asyncDispose](): Promise<void> {
    this.#closed.abort();
    this.#connection.abort();
    await this.#flowing;
    this.#pipe.writer[Symbol.dispose]();
    this.#pipe.reader[Symbol.dispose]();
  }
}

/** Fails if the first request does. After that it connects again until it is disposed of. */
export async function subscribeHttp(
  url: URL,
  { signal, onNotice = (): void => {} }: SubscribeOptions,
): Promise<Subscription> {
  const stream = new HttpStream(url, onNotice);
  try {
    await stream.start(signal);
    return stream;
  } catch (error) {
    await stream[Symbol.asyncDispose]();
    signal?.throwIfAborted();
    throw error;
  }
}
