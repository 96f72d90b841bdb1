import { takePriorityOf } from "../threads/priority.ts";
import { Feed } from "./feed.ts";
import type { FeedOrder, FeedReport, RecorderCommand, RecorderReport } from "./messages.ts";
import { RelayFeed } from "./relay_feed.ts";

/** The sources that one thread reads, remultiplexes and writes. */
export class FeedTable {
  readonly #feeds = new Map<number, Feed>();
  readonly #relays = new Map<number, RelayFeed>();

  constructor(private readonly report: (report: FeedReport & { feedId: number }) => void) {}

  handle(command: RecorderCommand): void {
    const { feedId } = command;
    const report = (report: FeedReport): void => this.report({ ...report, feedId });
    switch (command.type) {
      case "stop":
        return this.#feeds.get(feedId)?.stop(command.order);
      case "batch":
        return this.#feeds.get(feedId)?.setBatched(command.isBatched);
      case "unplug":
        return this.#feeds.get(feedId)?.unplug(command.message);
      case "replugged":
        return this.#feeds.get(feedId)?.replug(command.streamHandle);
      case "record":
        return start(this.#feeds, command, () => new Feed(command, report));
      case "relay":
        return start(this.#relays, command, () => new RelayFeed(command, report));
      default:
        return this.#relays.get(feedId)?.handle(command);
    }
  }
}

function start<T extends { finished: Promise<unknown> }>(
  table: Map<number, T>,
  { feedId, streamHandle }: Pick<FeedOrder, "feedId" | "streamHandle">,
  create: () => T,
): void {
  if (streamHandle.live) takePriorityOf("recorder");
  const feed = create();
  table.set(feedId, feed);
  feed.finished.then(() => table.delete(feedId));
}

interface RecorderScope {
  onmessage: ((event: MessageEvent<RecorderCommand>) => void) | null;
  postMessage(report: RecorderReport, transfer?: Transferable[]): void;
}

/** Makes a worker the recorder's thread. */
export function serveRecordings(workerScope: unknown): void {
  const scope = workerScope as RecorderScope;
  const table = new FeedTable((report) =>
    scope.postMessage(report, report.type === "relay-batch" ? [report.bytes.buffer] : [])
  );
  scope.onmessage = ({ data }): void => table.handle(data);
  scope.postMessage({ type: "listening" });
}
