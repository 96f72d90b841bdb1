import type { RecordingSummary } from "../../pipeline/record/recorder.ts";

/** The log's line for a recording that has ended. */
export function describeEnd({ path, missingSeconds }: RecordingSummary): string {
  return `Recorded ${path}${missingSeconds ? `, with ${missingSeconds} s missing` : ""}`;
}
