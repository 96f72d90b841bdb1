// Shares one connection among all subscribers to a live URL: providers end the oldest connection over their limit.
import type { Size } from "../../base/geometry.ts";
import { YagiError } from "../../base/errors.ts";
import { toYagiError } from "../../base/to_yagi_error.ts";
import { unlessAborted } from "../../base/unless_aborted.ts";
import { SubscriberPipe } from "../../network/subscriber_pipe.ts";
import type {
  StreamHandle,
  StreamPreferences,
  SubscribeOptions,
  Subscription,
} from "../../types/subscription.ts";

/** A later subscriber begins with the latest burst, so that it need not wait for the next. */
const BURST_MS = 1000;
const MAX_BURST_BYTES = 16 * 2 ** 20;

/** One connection's transport stream. */
export interface Reception {
  /** For messages. */
  readonly name: string;
  /** It has an end, and each subscriber reads it from its start. Known once it is open. */
  readonly isFile: boolean;
  readonly onDemand?: StreamHandle["onDemand"];
  readonly ranged?: StreamHandle["ranged"];
  /** The server cannot be made to wait. */
  readonly isPushed?: boolean;
  /** Resolves when the first data has come. */
  open(): Promise<void>;
  /** They end when the signal aborts. */
  chunks(): AsyncIterable<Uint8Array<ArrayBuffer>>;
  /** Resolves, after the signal has aborted, when the server has been told. */
  closed?(): Promise<void>;
}

/** `signal` aborts when the last subscriber has left. `preferences` are the first one's, with the largest screen of all. */
export type ReceptionFactory = (
  notify: (message: string) => void,
  signal: AbortSignal,
  preferences: StreamPreferences,
) => Reception;

/** It is read as fast as its fastest subscriber reads, and closed when the last one leaves. */
class SharedStream {
  readonly #closed = new AbortController();
  readonly #reception: Reception;
  readonly #pipes = new Set<SubscriberPipe>();
  readonly #subscriberOptions = new Map<SubscriberPipe, Pick<SubscribeOptions, "screenSize" | "isPassive">>();
  readonly #opening: Promise<void>;
  readonly #burst: { bytes: Uint8Array<ArrayBuffer>; atMs: number }[] = [];
  #burstBytes = 0;
  #flowing: Promise<void> | null = null;
  #onRoom = (): void => {};

  /** `onOver` is called, perhaps more than once, when it can take no more subscribers. */
  constructor(receive: ReceptionFactory, first: StreamPreferences, private readonly onOver: () => void) {
    const { languages, startSeconds, afterSeconds, canSeek } = first;
    const preferences = {
      languages,
      startSeconds,
      afterSeconds,
      canSeek,
      screenSize: () => this.#largestScreen(),
    };
    this.#reception = receive((message) => this.#notify(message), this.#closed.signal, preferences);
    this.#opening = this.#reception.open();
  }

  /** Null if it is a file that another subscriber has: each reads a file from its start, at its own pace. */
  async subscribe(
    { signal, screenSize, isPassive, canSeek, onNotice = (): void => {} }: SubscribeOptions,
  ): Promise<Subscription | null> {
    const pipe = new SubscriberPipe(onNotice, () => this.#onRoom());
    await using onFailure = new AsyncDisposableStack();
    onFailure.defer(() => this.#leave(pipe));
    this.#pipes.add(pipe);
    this.#subscriberOptions.set(pipe, { screenSize, isPassive });
    for (const { bytes } of this.#burst) pipe.push(bytes.slice());
    this.#onRoom();
    await unlessAborted(this.#opening, signal);
    const { name, isFile, onDemand, ranged } = this.#reception;
    if ((isFile && this.#flowing) || (ranged && !canSeek)) return null;
    this.#flowing ??= this.#flow();
    onFailure.move();
    return {
      // Not live, since TCP makes the server wait, or else the pipe queues what comes.
      streamHandle: {
        fd: pipe.fd,
        name,
        live: false,
        endless: !isFile,
        network: true,
        ...onDemand && { onDemand },
        ...ranged && { ranged },
      },
      [Symbol.asyncDispose]: () => this.#leave(pipe),
    };
  }

  #activePipes(): SubscriberPipe[] {
    return [...this.#pipes].filter((pipe) => !this.#subscriberOptions.get(pipe)?.isPassive?.());
  }

  /** Null if a subscriber has none, as a recording has. */
  #largestScreen(): Size | null {
    const sizes = this.#activePipes().map((pipe) =>
      this.#subscriberOptions.get(pipe)?.screenSize?.() ?? null
    );
    return sizes.includes(null) ? null : sizes.toSorted((a, b) => b!.height - a!.height)[0] ?? null;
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
        if (this.#reception.isPushed) continue;
        while (this.#isFull()) {
          await new Promise<void>((resolve) => this.#onRoom = resolve);
        }
      }
    } catch (error) {
      this.#notify(toYagiError(error).message);
    }
    this.onOver();
    for (const pipe of this.#pipes) pipe.end();
  }

  #isFull(): boolean {
    const pipes = this.#activePipes();
    return pipes.length > 0 && !pipes.some((pipe) => pipe.hasRoom);
  }

  #keepBurst(bytes: Uint8Array<ArrayBuffer>): void {
    const atMs = performance.now();
    // A copy of its own can be freed. What lives for a second waits for a full garbage collection.
    this.#burst.push({ bytes: new Uint8Array(bytes), atMs });
    this.#burstBytes += bytes.length;
    while (
      this.#burst.length > 1 && (this.#burstBytes > MAX_BURST_BYTES || atMs - this.#burst[0].atMs > BURST_MS)
    ) {
      const { buffer } = this.#burst.shift()!.bytes;
      this.#burstBytes -= buffer.byteLength;
      buffer.transfer(0);
    }
  }

  async #leave(pipe: SubscriberPipe): Promise<void> {
    this.#pipes.delete(pipe);
    this.#subscriberOptions.delete(pipe);
    const wasLast = this.#activePipes().length === 0;
    if (wasLast) {
      this.onOver();
      this.#closed.abort();
    }
    this.#onRoom();
    await pipe[Symbol.asyncDispose]();
    if (wasLast) await Promise.all([this.#flowing, this.#reception.closed?.()]);
  }
}

function streamEnded(): YagiError {
  return new YagiError("no-signal", "The stream has ended: try again");
}

export class SharedStreams {
  readonly #byKey = new Map<string, SharedStream>();

  /** Joins the live stream that has this key, or else opens one with `receive`. */
  async subscribe(key: string, receive: ReceptionFactory, options: SubscribeOptions): Promise<Subscription> {
    options.signal?.throwIfAborted();
    if (options.isPassive?.() && !this.#byKey.has(key)) throw streamEnded();
    let subscription = await this.#streamOf(key, receive, options).subscribe(options);
    while (!subscription) {
      options.signal?.throwIfAborted();
      if (options.isPassive?.()) throw streamEnded();
      subscription = await new SharedStream(receive, options, () => {}).subscribe(options);
    }
    return subscription;
  }

  #streamOf(key: string, receive: ReceptionFactory, options: SubscribeOptions): SharedStream {
    const stream: SharedStream = this.#byKey.get(key) ?? new SharedStream(receive, options, () => {
      if (this.#byKey.get(key) === stream) this.#byKey.delete(key);
    });
    this.#byKey.set(key, stream);
    return stream;
  }
}
