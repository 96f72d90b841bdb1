// The main thread's side of thumbnail.ts. Its worker lives only while there is work.
import { SerialQueue } from "../base/serial_queue.ts";
import { newWorker } from "../threads/spawn.ts";
import type { Thumbnail, ThumbnailRequest } from "./thumbnail.ts";

const IDLE_MS = 20_000;

export class Thumbnailer implements Disposable {
  readonly #queue = new SerialQueue();
  #worker: Worker | null = null;
  #idleTimer: ReturnType<typeof setTimeout> | undefined;
  #isDisposed = false;

  #ask(message: object): Promise<Thumbnail | null> {
    const worker = this.#worker;
    if (!worker) return Promise.resolve(null);
    return new Promise((resolve) => {
      worker.onmessage = ({ data }): void => resolve(data);
      worker.onerror = (event): void => {
        event.preventDefault();
        this.#stop();
        resolve(null);
      };
      worker.postMessage(message);
    });
  }

  #stop(): void {
    clearTimeout(this.#idleTimer);
    this.#worker?.terminate();
    this.#worker = null;
  }

  /** Null if it cannot be decoded, or if `isWanted` says no when its turn comes. */
  decode(request: ThumbnailRequest, isWanted: () => boolean): Promise<Thumbnail | null> {
    return this.#queue.run(async () => {
      if (this.#isDisposed || !isWanted()) return null;
      clearTimeout(this.#idleTimer);
      if (!this.#worker) {
        this.#worker = newWorker("thumbnails");
        await this.#ask({ stage: "thumbnails" });
      }
      const thumbnail = await this.#ask(request);
      if (!this.#isDisposed) this.#idleTimer = setTimeout(() => this.#stop(), IDLE_MS);
      return thumbnail;
    });
  }

  /** A picture that is being decoded is finished first, so that the decoder is freed. */
  [Symbol.dispose](): void {
    this.#isDisposed = true;
    this.#queue.run(() => Promise.resolve(this.#stop()));
  }
}
