import { YagiError } from "../../../pipeline/base/errors.ts";
import { cutRecording } from "../../../pipeline/storage/cut.ts";
import type { Options } from "../../base/options.ts";
import { printJson, printLines, say } from "../../base/terminal.ts";
import { UsageError } from "../../base/usage_error.ts";
import { StopSignal } from "../../base/stop_signal.ts";

const PROGRESS_INTERVAL_MS = 2000;

export async function cutCommand(words: string[], options: Options): Promise<void> {
  if (words.length !== 1) throw new UsageError(`"cut" needs one RECORDING: "yagi recordings" lists them`);
  using stop = new StopSignal();
  let saidMs: number = performance.now();
  const onProgress = (fraction: number): void => {
    if (performance.now() - saidMs < PROGRESS_INTERVAL_MS) return;
    saidMs = performance.now();
    say(`Cutting: ${Math.floor(fraction * 100)}%`);
  };
  const path: string = await cutRecording(words[0], { signal: stop.signal, onProgress }).catch((error) => {
    throw stop.signal.aborted ? new YagiError("failed", "The cut was stopped, and nothing was kept") : error;
  });
  if (options.json) printJson({ path });
  else printLines([path]);
}
