import type { IngestCommand, Reporter, StageReport, StageSetup } from "./messages.ts";

/** The main thread's end of a worker. */
export interface StageThread {
  send(command: IngestCommand): void;
  /** Resolves when the stage has freed all that it owned. */
  exited: Promise<void>;
  /** For a thread that hangs. What it owned is never freed. */
  terminate(): void;
}

/** The first message to the worker says which stage it runs. */
export function newWorker(name: string): Worker {
  return new Worker(new URL("../worker.ts", import.meta.url), { type: "module", name });
}

export function spawnStage(setup: StageSetup, onReport: Reporter): StageThread {
  const worker = newWorker(setup.stage);
  const { promise: exited, resolve } = Promise.withResolvers<void>();
  worker.onmessage = ({ data }: MessageEvent<StageReport>): void =>
    data.type === "exited" ? resolve() : onReport(data);
  worker.onerror = (event: ErrorEvent): void => {
    event.preventDefault();
    onReport({
      type: "failure",
      code: "failed",
      message: `The ${setup.stage} thread failed: ${event.message}`,
    });
    resolve();
  };
  worker.postMessage(setup);
  return { send: (command) => worker.postMessage(command), exited, terminate: () => worker.terminate() };
}
