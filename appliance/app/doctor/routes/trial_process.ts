// The child's side of `doctor --test`: it runs trials, and prints a line of JSON for each.
import { printFfmpegWarnings } from "../../../../ffi/ffmpeg/avutil.ts";
import { trySetThreadNiceness } from "../../../../ffi/libc.ts";
import { toYagiError } from "../../../../pipeline/base/to_yagi_error.ts";
import { writeError } from "../../../base/terminal.ts";
import { readClip } from "../clips/clips.ts";
import { REPLY_MARK, type TrialOrder } from "./run_trials.ts";
import { runTrial, type TrialResult } from "./trial.ts";

const LOWEST_PRIORITY = 19;

/** With no result, it only shows that the process is alive. */
function reply(result?: TrialResult): void {
  // A driver may have left a line unfinished.
  writeError(`\n${REPLY_MARK}${result ? JSON.stringify(result) : ""}\n`);
}

export async function serveTrials({ route, clips, conditions }: TrialOrder): Promise<void> {
  if (conditions.isYagiRunning) trySetThreadNiceness(LOWEST_PRIORITY);
  for (const clip of clips) {
    try {
      // They name the call that a driver refused.
      printFfmpegWarnings();
      reply(runTrial({ route, clip, stream: await readClip(clip), conditions, onProgress: () => reply() }));
    } catch (error) {
      reply({ outcome: "failed", messages: [toYagiError(error).message] });
    }
  }
}
