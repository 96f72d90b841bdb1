import { takePriorityOf } from "../threads/priority.ts";
import { Feed } from "./feed.ts";
import type { FeedReport, RecorderCommand, RecorderReport } from "./messages.ts";

/** The sources that one thread reads, remultiplexes and writes. */
export class FeedTable {
  readonly #feeds = new Map<number, Feed>();

  constructor(private readonly report: (report: FeedReport & { feedId: number }) => void) {}

  handle(command: RecorderCommand): void {
    const { feedId } = command;
    if (command.type === "stop") return this.#feeds.get(feedId)?.stop(command.order);
    if (command.type === "unplug") return this.#feeds.get(feedId)?.unplug(command.message);
    if (command.type === "replugged") return this.#feeds.get(feedId)?.replug(command.streamHandle);
    if (command.streamHandle.live) takePriorityOf("recorder");
    const feed = new Feed(command, (report) => this.report({ ...report, feedId }));
    this.#feeds.set(feedId, feed);
    feed.finished.then(() => this.#feeds.delete(feedId));
  }
}

interface RecorderScope {
  onmessage: ((event: MessageEvent<RecorderCommand>) => void) | null;
  postMessage(report: RecorderReport): void;
}

/** Makes a worker the recorder's thread. */
export function serveRecordings(workerScope: unknown): void {
  const scope = workerScope as RecorderScope;
  const table = new FeedTable((report) => scope.postMessage(report));
  scope.onmessage = ({ data }): void => table.handle(data);
  scope.postMessage({ type: "listening" });
}
