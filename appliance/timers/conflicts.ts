// Foresees which recordings will find no tuner. Margins give way, so they are not counted.
import { allows } from "../../pipeline/tuner/allocation.ts";
import { DryRun } from "../../pipeline/tuner/dry_run.ts";
import type { FrontendInfo } from "../../pipeline/tuner/backend.ts";
import { planAnyTuning } from "../../pipeline/tuner/list_tuners.ts";
import type { Source } from "../../pipeline/types/source.ts";
import type { Steps } from "../base/steps.ts";
import { endMsOf, type Span } from "./airing.ts";
import type { Shortage } from "./timer_service.ts";

export interface PlannedRecording extends Span {
  title: string;
  source: Source;
}

export function describeShortage(shortage: Shortage<{ title: string }>): string {
  return shortage.code === "unsupported"
    ? `No tuner here receives this ${shortage.system} channel`
    : `No tuner is free: recording ${shortage.rivals.map(({ title }) => `"${title}"`).join(" and ")}`;
}

/** For each recording, why it gets no tuner, or null if it gets one. They must be in order of their start. */
export function* findConflicts<Recording extends PlannedRecording>(
  recordings: Recording[],
  frontends: FrontendInfo[],
): Steps<(Shortage<Recording> | null)[]> {
  const dryRun = new DryRun<Recording>(frontends, planAnyTuning);
  const shortageOf = (recording: Recording): Shortage<Recording> | null => {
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
        return { code: "unsupported", system: source.tuning.system };
      case "busy":
        return { code: "busy", rivals: result.rivals };
    }
  };
  const shortages: (Shortage<Recording> | null)[] = [];
  for (const recording of recordings) {
    shortages.push(shortageOf(recording));
    yield;
  }
  return shortages;
}
