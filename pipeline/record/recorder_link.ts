import type { StreamHandle } from "../types/subscription.ts";
import { newWorker } from "../threads/spawn.ts";
import { FeedTable } from "./feed_table.ts";
import type { FeedReport, RecorderCommand, RecorderReport, RecorderSetup } from "./messages.ts";

export interface FeedListener {
  onReport(report: FeedReport): void;
  onCrash(message: string): void;
}

/** The message channel to one feed, on whichever thread it is read. */
export interface RecorderLink {
  readonly feedId: number;
  send(command: RecorderCommand): void;
  close(): void;
}

/** The main thread's end of the recorder's thread, which lives for as long as it has a feed. */
class RecorderThread {
  static #current: RecorderThread | null = null;
  readonly #worker = newWorker("recorder");
  readonly #listeners = new Map<number, FeedListener>();
  readonly #listening = Promise.withResolvers<void>();
  #lastFeedId = 0;

  static link(listener: FeedListener): RecorderLink {
    const thread = RecorderThread.#current ??= new RecorderThread();
    const feedId = ++thread.#lastFeedId;
    thread.#listeners.set(feedId, listener);
    return {
      feedId,
      send: (command) => void thread.#listening.promise.then(() => thread.#worker.postMessage(command)),
      close(): void {
        thread.#listeners.delete(feedId);
        if (thread.#listeners.size === 0) thread.#close();
      },
    };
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

  #close(): void {
    if (RecorderThread.#current === this) RecorderThread.#current = null;
    this.#worker.terminate();
  }
}

/**
 * Broadcasts share one thread. A file or a pipe is read on the calling thread, which saves an isolate's memory. So is
 * a stream that the main thread receives anyway and that can wait, unless that thread has a screen to draw.
 */
export function linkRecorder(
  { live, endless }: StreamHandle,
  listener: FeedListener,
  isHeadless: boolean = false,
): RecorderLink {
  if (live || (endless && !isHeadless)) return RecorderThread.link(listener);
  const table = new FeedTable((report) => listener.onReport(report));
  return { feedId: 1, send: (command) => queueMicrotask(() => table.handle(command)), close: () => {} };
}
