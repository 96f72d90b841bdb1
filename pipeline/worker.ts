// The entry of every worker. Each loads only its own stage.
import { toYagiError } from "./base/to_yagi_error.ts";
import type { DatagramRelaySetup } from "./network/datagram_batches.ts";
import type { RecorderSetup } from "./record/messages.ts";
import { SharedState } from "./threads/shared_state.ts";
import type { IngestCommand, StageReport, StageSetup } from "./threads/messages.ts";
import { takePriorityOf } from "./threads/priority.ts";
import { runStage } from "./threads/stage.ts";

interface WorkerScope {
  onmessage: ((event: MessageEvent) => void) | null;
  postMessage(report: StageReport): void;
  close(): void;
}

const scope = self as unknown as WorkerScope;
const report = (message: StageReport): void => scope.postMessage(message);

async function run(setup: StageSetup, commands: AsyncIterable<IngestCommand>): Promise<void> {
  const shared = new SharedState(setup.memory);
  const { stage } = setup;
  takePriorityOf(stage);
  switch (stage) {
    case "ingest": {
      const { runIngest } = await import("./player/ingest/ingest.ts");
      return runIngest(commands, shared.viewFor(stage), setup.wakeFd, report);
    }
    case "video": {
      // An unattended box has time to spare at its start, and none when its signal comes.
      if (setup.outputs.waitForOutputs) {
        (await import("../ffi/ffmpeg/release.ts")).openFfmpegLibrary("avfilter", {});
      }
      const { VideoStage } = await import("./decode/video_stage.ts");
      return runStage(
        () => new VideoStage(shared.viewFor(stage), setup.outputs, report),
        shared,
        stage,
        report,
      );
    }
    case "display": {
      const { DisplayStage } = await import("./output/display_stage.ts");
      return runStage(
        () => new DisplayStage(shared.viewFor(stage), setup.outputs, report),
        shared,
        stage,
        report,
      );
    }
    case "audio": {
      const { AudioStage } = await import("./output/sound/audio_stage.ts");
      return runStage(
        () => new AudioStage(shared.viewFor(stage), setup.outputs, report),
        shared,
        stage,
        report,
      );
    }
  }
}

async function* laterMessages(
  queue: IngestCommand[],
  next: () => Promise<void>,
): AsyncIterable<IngestCommand> {
  while (true) {
    if (queue.length) yield queue.shift()!;
    else await next();
  }
}

scope.onmessage = async (
  { data: setup }: MessageEvent<StageSetup | RecorderSetup | DatagramRelaySetup | { stage: "thumbnails" }>,
): Promise<void> => {
  if (setup.stage === "recorder") return (await import("./record/feed_table.ts")).serveRecordings(self);
  if (setup.stage === "thumbnails") return (await import("./decode/thumbnail.ts")).serveThumbnails(self);
  if (setup.stage === "datagrams") {
    const stop = new AbortController();
    scope.onmessage = (): void => stop.abort();
    return (await import("./network/datagram_batches.ts")).relayDatagrams(self, setup, stop.signal);
  }
  const queue: IngestCommand[] = [];
  let arrived = (): void => {};
  scope.onmessage = ({ data }: MessageEvent<IngestCommand>): void => {
    queue.push(data);
    arrived();
  };
  try {
    await run(setup, laterMessages(queue, () => new Promise((resolve) => arrived = resolve)));
  } catch (error) {
    const { code, message } = toYagiError(error);
    report({ type: "failure", code, message });
  }
  report({ type: "exited" });
  scope.close();
};
