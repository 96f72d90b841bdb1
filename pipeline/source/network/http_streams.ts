// Shares one connection among all subscribers to a live URL: providers end the oldest connection over their limit.
import { toYagiError } from "../../base/to_yagi_error.ts";
import type { SubscribeOptions, Subscription } from "../../types/subscription.ts";
import { HTTP_TIMEOUTS, type HttpTimeouts } from "./http_answer.ts";
import { HttpClient, type HttpTarget } from "../../network/http_client.ts";
import { HttpReception } from "./http_reception.ts";
import { SubscriberPipe } from "../../network/subscriber_pipe.ts";

/** A later subscriber begins with the latest burst, so that it need not wait for the next. */
const BURST_MS = 1000;
const MAX_BURST_BYTES = 16 * 2 ** 20;

/** Rejects with the signal's reason, if that comes first. */
async function unlessAborted(promise: Promise<void>, signal?: AbortSignal): Promise<void> {
  const aborted = Promise.withResolvers<void>();
  const onAbort = (): void => aborted.reject(signal!.reason);
  signal?.addEventListener("abort", onAbort);
  await Promise.race([promise, aborted.promise]).finally(() => signal?.removeEventListener("abort", onAbort));
}

/** It is read as fast as its fastest subscriber reads, and closed when the last one leaves. */
class SharedStream {
  readonly #closed = new AbortController();
  readonly #reception: HttpReception;
  readonly #pipes = new Set<SubscriberPipe>();
  readonly #opening: Promise<void>;
  readonly #burst: { bytes: Uint8Array<ArrayBuffer>; atMs: number }[] = [];
  #burstBytes = 0;
  #flowing: Promise<void> | null = null;
  #onRoom = (): void => {};

  /** `onOver` is called, perhaps more than once, when it can take no more subscribers. */
  constructor(
    private readonly client: HttpClient,
    timeouts: HttpTimeouts,
    private readonly onOver: () => void,
  ) {
    this.#reception = new HttpReception(
      client,
      timeouts,
      (message) => this.#notify(message),
      this.#closed.signal,
    );
    this.#opening = this.#reception.open();
  }

  /** Null if it is a file that another subscriber has: each reads a file from its start, at its own pace. */
  async subscribe({ signal, onNotice = (): void => {} }: SubscribeOptions): Promise<Subscription | null> {
    const pipe = new SubscriberPipe(onNotice, () => this.#onRoom());
    await using onFailure = new AsyncDisposableStack();
    onFailure.defer(() => this.#leave(pipe));
    this.#pipes.add(pipe);
    for (const { bytes } of this.#burst) pipe.push(bytes);
    this.#onRoom();
    await unlessAborted(this.#opening, signal);
    const { isFile } = this.#reception;
    if (isFile && this.#flowing) return null;
    this.#flowing ??= this.#flow();
    onFailure.move();
    return {
      // Not live, since TCP makes the server wait.
      streamHandle: { fd: pipe.fd, name: this.client.name, live: false, endless: !isFile, network: true },
      [Symbol.asyncDispose]: () => this.#leave(pipe),
    };
  }

  #notify(message: string): void {
    // Subscribers that report to the same place say it once.
    for (const onNotice of new Set([...this.#pipes].map((pipe) => pipe.onNotice))) onNotice(message);
  }

  async #flow(): Promise<void> {
    try {
      for await (const bytes of this.#reception.chunks()) {
        if (!bytes.length) continue;
        if (!this.#reception.isFile) this.#keepBurst(bytes);
        for (const pipe of this.#pipes) pipe.push(bytes);
        while (this.#pipes.size && ![...this.#pipes].some((pipe) => pipe.hasRoom)) {
          await new Promise<void>((resolve) => this.#onRoom = resolve);
        }
      }
    } catch (error) {
      this.#notify(toYagiError(error).message);
    }
    this.onOver();
    for (const pipe of this.#pipes) pipe.end();
  }

  #keepBurst(bytes: Uint8Array<ArrayBuffer>): void {
    const atMs = performance.now();
    this.#burst.push({ bytes, atMs });
    this.#burstBytes += bytes.length;
    while (
      this.#burst.length > 1 && (this.#burstBytes > MAX_BURST_BYTES || atMs - this.#burst[0].atMs > BURST_MS)
    ) {
      this.#burstBytes -= this.#burst.shift()!.bytes.length;
    }
  }

  async #leave(pipe: SubscriberPipe): Promise<void> {
    this.#pipes.delete(pipe);
    const wasLast = this.#pipes.size === 0;
    if (wasLast) {
      this.onOver();
      this.#closed.abort();
    }
    this.#onRoom();
    await pipe[Symbol.asyncDispose]();
    if (wasLast) await this.#flowing;
  }
}

/** The HTTP connections of one tuner manager. */
export class HttpStreams {
  readonly #byUrl = new Map<string, SharedStream>();
  readonly #timeouts: HttpTimeouts;

  constructor(timeouts: Partial<HttpTimeouts> = {}) {
    this.#timeouts = { ...HTTP_TIMEOUTS, ...timeouts };
  }

  /**
   * Resolves when the first data has come. After that it connects again until it is disposed of.
   *
   * @throws {YagiError} if the first request fails, or brings no transport stream.
   */
  async subscribe(target: HttpTarget, options: SubscribeOptions = {}): Promise<Subscription> {
    const client = new HttpClient(target);
    options.signal?.throwIfAborted();
    let subscription = await this.#streamOf(client).subscribe(options);
    while (!subscription) {
      options.signal?.throwIfAborted();
      subscription = await new SharedStream(client, this.#timeouts, () => {}).subscribe(options);
    }
    return subscription;
  }

  #streamOf(client: HttpClient): SharedStream {
    const { href } = client.url;
    const stream: SharedStream = this.#byUrl.get(href) ?? new SharedStream(client, this.#timeouts, () => {
      if (this.#byUrl.get(href) === stream) this.#byUrl.delete(href);
    });
    this.#byUrl.set(href, stream);
    return stream;
  }
}
