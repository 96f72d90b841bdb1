import type { IngestCommand, Reporter, StageReport, StageSetup } from "./messages.ts";

const SPAWN_PAUSE_MS = 3;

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

/**
 * Starting a worker blocks this thread for tens of milliseconds. These start one at a time, with a pause before each in
 * which a server's answer can be read and the next request sent. What is sent to one meanwhile is kept.
 */
export function spawnSequentially(spawners: (() => StageThread)[]): StageThread[] {
  let previous: Promise<unknown> = Promise.resolve();
  return spawners.map((spawn): StageThread => {
    const started = previous.then(() => new Promise((resolve) => setTimeout(resolve, SPAWN_PAUSE_MS))).then(
      spawn,
    );
    previous = started;
    return {
      send: (command) => void started.then((thread) => thread.send(command)),
      terminate: () => void started.then((thread) => thread.terminate()),
      exited: started.then((thread) => thread.exited),
    };
  });
}
