// Foresees which recordings will find no tuner. Margins give way, so they are not counted.
import { allows } from "../../pipeline/tuner/allocation.ts";
import { DryRun } from "../../pipeline/tuner/dry_run.ts";
import type { FrontendInfo } from "../../pipeline/tuner/backend.ts";
import { planAnyTuning } from "../../pipeline/tuner/list_tuners.ts";
import type { Source } from "../../pipeline/types/source.ts";
import { endMsOf, type Span } from "./airing.ts";

export interface PlannedRecording extends Span {
  title: string;
  source: Source;
}

/** For each recording, why it gets no tuner, or null if it gets one. They must be in order of their start. */
export function findConflicts(recordings: PlannedRecording[], frontends: FrontendInfo[]): (string | null)[] {
  const dryRun = new DryRun<PlannedRecording>(frontends, planAnyTuning);
  return recordings.map((recording) => {
    const { source, startMs } = recording;
    if (source.kind !== "tuner") return null;
    // Nothing is known of a server that only a channel's URL names.
    if (source.server !== undefined && !frontends.some((info) => allows(source, info))) return null;
    dryRun.release((earlier) => endMsOf(earlier) <= startMs);
    const result = dryRun.subscribe(recording, source);
    switch (result.code) {
      case "granted":
        return null;
      case "unsupported":
        return `No tuner here receives this ${source.tuning.system} channel`;
      case "busy":
        return `No tuner is free: recording ${result.rivals.map(({ title }) => `"${title}"`).join(" and ")}`;
    }
  });
}
