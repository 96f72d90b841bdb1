// The recorder's thread: it reads, remultiplexes and writes for any number of sources.
import { Feed } from "./feed.ts";
import type { RecorderCommand, RecorderReport } from "./messages.ts";

interface RecorderScope {
  onmessage: ((event: MessageEvent<RecorderCommand>) => void) | null;
  postMessage(report: RecorderReport): void;
}

export function serveRecordings(workerScope: unknown): void {
  const scope = workerScope as RecorderScope;
  const feeds = new Map<number, Feed>();
  scope.onmessage = ({ data: command }): void => {
    const { feedId } = command;
    if (command.type === "stop") return feeds.get(feedId)?.stop(command.order);
    if (command.type === "replugged") return feeds.get(feedId)?.replug(command.endpoint);
    const feed = new Feed(command, (report) => scope.postMessage({ ...report, feedId }));
    feeds.set(feedId, feed);
    feed.finished.then(() => feeds.delete(feedId));
  };
  scope.postMessage({ type: "listening" });
}
