// The worker's half of the output for network viewers. It never waits for the main thread, unless the source is a file.
import { releaseFreedMemory } from "../../ffi/heap.ts";
import { becomesReady } from "../../ffi/libc.ts";
import { sleep } from "../base/back_off.ts";
import { toYagiError } from "../base/to_yagi_error.ts";
import { END_OF_STREAM, READ_BYTES, StreamReader } from "../source/stream_reader.ts";
import { SectionTap } from "../transport/guide/section_tap.ts";
import type { ServiceSelection } from "../transport/service.ts";
import type { StreamHandle } from "../types/subscription.ts";
import { READ_INTERVAL_MS } from "./feed.ts";
import type { Failure, RelayCommand, RelayReport } from "./messages.ts";
import { RecentPackets } from "./recent_packets.ts";
import { Remultiplexer } from "./remultiplexer.ts";

/** A service that has shown nothing in so much of the past was not being passed by the tuner. */
const UNPASSED_MS = 1000;
/** A source that is never empty is passed on in batches of this size. */
const MAX_BATCH_BYTES = 2 ** 20;
/** Any frame of radio would do to start from, but a player begins sooner if it is given a little of the past. */
const RADIO_START_INTERVAL_SECONDS = 2;
const FIRST_CAPACITY_BYTES = 256 * 1024;

function failureOf(error: unknown): Failure {
  const { code, message } = toYagiError(error);
  return { code, message };
}

/** One service's packets, gathered into batches. */
class ServiceBatcher {
  readonly remultiplexer: Remultiplexer;
  /** While it is set, each keyframe discards what came before it. */
  isCatchingUp = false;
  isWatched = true;
  #bytes = new Uint8Array(FIRST_CAPACITY_BYTES);
  #length = 0;
  #keyframeAt = -1;
  /** The playing time of the last place at which a viewer can start. */
  #startSeconds = -Infinity;

  constructor(selection: ServiceSelection) {
    this.remultiplexer = new Remultiplexer({ selection }, (bytes, frame) => {
      if (frame?.keyframe) this.#onKeyframe();
      this.#append(bytes);
    });
  }

  take(): { bytes: Uint8Array<ArrayBuffer>; keyframeAt: number } | null {
    this.remultiplexer.cutter.flush();
    if (this.#length === 0) return null;
    const batch = { bytes: this.#bytes.slice(0, this.#length), keyframeAt: this.#keyframeAt };
    this.#length = 0;
    this.#keyframeAt = -1;
    if (this.#bytes.length > MAX_BATCH_BYTES) this.#resize(FIRST_CAPACITY_BYTES);
    return batch;
  }

  #onKeyframe(): void {
    const { service, seconds } = this.remultiplexer;
    const isRadio = !service?.streams.some(({ kind }) => kind === "video");
    if (isRadio && seconds < this.#startSeconds + RADIO_START_INTERVAL_SECONDS) return;
    this.#startSeconds = seconds;
    if (this.isCatchingUp) this.#length = 0;
    this.#keyframeAt = this.#length;
  }

  #append(bytes: Uint8Array): void {
    const length = this.#length + bytes.length;
    if (length > this.#bytes.length) this.#resize(2 * length);
    this.#bytes.set(bytes, this.#length);
    this.#length = length;
  }

  /** Frees the old memory at once, which the garbage collector would not. */
  #resize(capacityBytes: number): void {
    this.#bytes = new Uint8Array(this.#bytes.buffer.transfer(capacityBytes));
  }
}

/**
 * Reads one multiplex, and remultiplexes the services that have viewers. The main thread keeps their last group of
 * pictures, so the last seconds are kept here only for the others.
 */
export class RelayFeed {
  /** Resolves when the stream handle will not be read again. Never rejects. */
  readonly finished: Promise<void>;
  readonly #services = new Map<number, ServiceBatcher>();
  readonly #recent: RecentPackets;
  readonly #chunk = new Uint8Array(READ_BYTES);
  readonly #closed = new AbortController();
  readonly #startedMs = performance.now();
  #tap: SectionTap | null = null;
  #onDemand = (): void => {};

  constructor(
    { streamHandle, setup, keptMs }: { streamHandle: StreamHandle; setup: RelayCommand[]; keptMs: number },
    private readonly report: (report: RelayReport) => void,
  ) {
    this.#recent = new RecentPackets(keptMs);
    for (const command of setup) this.handle(command);
    this.finished = this.#read(streamHandle).then(() => undefined, failureOf).then((failure) => {
      this.#recent[Symbol.dispose]();
      report({ type: "relay-ended", failure });
    });
  }

  handle(command: RelayCommand): void {
    switch (command.type) {
      case "relay-add":
        return this.#add(command.outputId, command.selection);
      case "relay-watched": {
        const service = this.#services.get(command.outputId);
        return service && void (service.isWatched = command.isWatched);
      }
      case "relay-remove":
        return void this.#services.delete(command.outputId);
      case "relay-sections":
        return void (this.#tap ??= new SectionTap());
      case "relay-close":
        this.#closed.abort();
        return this.#onDemand();
      case "relay-more":
        return this.#onDemand();
    }
  }

  #add(outputId: number, selection: ServiceSelection): void {
    const service = new ServiceBatcher(selection);
    this.#services.set(outputId, service);
    service.isCatchingUp = true;
    this.#guard(outputId, () => this.#recent.parts().forEach((bytes) => service.remultiplexer.push(bytes)));
    service.isCatchingUp = false;
    const { hasBegun, awaitsKeyframe } = service.remultiplexer.cutter;
    const wasUnpassed = !hasBegun && !awaitsKeyframe && performance.now() - this.#startedMs > UNPASSED_MS;
    const streams = service.remultiplexer.service?.streams ?? [];
    const lacksPictures = streams.some(({ pid }) => this.#recent.lacks(pid));
    // Its pictures would be taken for missing, and it would begin with sound.
    if ((wasUnpassed || lacksPictures) && this.#services.has(outputId)) {
      this.#services.set(outputId, new ServiceBatcher(selection));
    }
    this.#sendBatches();
    // Catching up takes megabytes for a moment, which malloc would keep.
    releaseFreedMemory();
  }

  #guard(outputId: number, action: () => void): void {
    try {
      action();
    } catch (error) {
      this.#services.delete(outputId);
      this.report({ type: "relay-failed", outputId, failure: failureOf(error) });
    }
  }

  #sendBatches(): void {
    for (const [outputId, service] of this.#services) {
      const batch = service.take();
      if (batch) this.report({ type: "relay-batch", outputId, ...batch });
    }
    const watched = [...this.#services.values()].filter(({ isWatched }) => isWatched);
    this.#recent.omit(watched.flatMap(({ remultiplexer }) => remultiplexer.ownVideoPids));
    const sections = this.#tap?.take();
    if (sections?.length) this.report({ type: "sections", sections });
  }

  /** Takes what is waiting, up to a batch. Returns how much, or `END_OF_STREAM`. */
  #drain(reader: StreamReader): number {
    let total = 0;
    while (total < MAX_BATCH_BYTES) {
      const count = reader.read(this.#chunk, 0);
      if (count === END_OF_STREAM) return END_OF_STREAM;
      if (count === 0) break;
      total += count;
      const bytes = this.#chunk.subarray(0, count);
      this.#recent.push(bytes);
      this.#tap?.push(bytes);
      for (const [id, { remultiplexer }] of this.#services) this.#guard(id, () => remultiplexer.push(bytes));
    }
    return total;
  }

  async #read(streamHandle: StreamHandle): Promise<void> {
    const { signal } = this.#closed;
    const reader = new StreamReader(streamHandle);
    const isFile = !streamHandle.live && !streamHandle.endless;
    while (!signal.aborted) {
      if (isFile) {
        await new Promise<void>((resolve) => {
          this.#onDemand = resolve;
          this.report({ type: "relay-waiting" });
        });
        if (!await becomesReady(streamHandle.fd, "read", signal)) return;
      }
      const count = this.#drain(reader);
      if (count === END_OF_STREAM) {
        for (const [id, { remultiplexer }] of this.#services) this.#guard(id, () => remultiplexer.end());
        return this.#sendBatches();
      }
      this.#sendBatches();
      if (isFile) continue;
      if (count === 0) await becomesReady(streamHandle.fd, "read", signal, reader.maxWaitMs);
      else if (count >= MAX_BATCH_BYTES) await sleep(0);
      else await sleep(READ_INTERVAL_MS - performance.now() % READ_INTERVAL_MS, signal);
    }
  }
}
