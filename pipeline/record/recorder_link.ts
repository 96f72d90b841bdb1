import { newWorker } from "../threads/spawn.ts";
import type { FeedReport, RecorderCommand, RecorderReport, RecorderSetup } from "./messages.ts";

export interface FeedListener {
  onReport(report: FeedReport): void;
  onCrash(message: string): void;
}

/** The main thread's end of a recorder's thread, which lives for as long as it has a feed. */
export class RecorderLink {
  static #shared: RecorderLink | null = null;
  readonly #worker = newWorker("recorder");
  readonly #listeners = new Map<number, FeedListener>();
  readonly #listening = Promise.withResolvers<void>();
  #lastFeedId = 0;

  /** Live sources share one thread. Any other has its own, since reading a file can stall. */
  static for(live: boolean): RecorderLink {
    return live ? RecorderLink.#shared ??= new RecorderLink() : new RecorderLink();
  }

  private constructor() {
    this.#worker.onmessage = ({ data }: MessageEvent<RecorderReport>): void =>
      data.type === "listening"
        ? this.#listening.resolve()
        : this.#listeners.get(data.feedId)?.onReport(data);
    this.#worker.onerror = (event: ErrorEvent): void => {
      event.preventDefault();
      this.#close();
      for (const listener of this.#listeners.values()) {
        listener.onCrash(`The recorder's thread failed: ${event.message}`);
      }
    };
    this.#worker.postMessage({ stage: "recorder" } satisfies RecorderSetup);
  }

  /** Returns the id of a new feed. */
  join(listener: FeedListener): number {
    this.#listeners.set(++this.#lastFeedId, listener);
    return this.#lastFeedId;
  }

  send(command: RecorderCommand): void {
    this.#listening.promise.then(() => this.#worker.postMessage(command));
  }

  leave(feedId: number): void {
    this.#listeners.delete(feedId);
    if (this.#listeners.size === 0) this.#close();
  }

  #close(): void {
    if (RecorderLink.#shared === this) RecorderLink.#shared = null;
    this.#worker.terminate();
  }
}
