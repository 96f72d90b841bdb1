import type { RecordingInfo } from "../../pipeline/storage/library.ts";
import { foldName } from "../../pipeline/transport/text.ts";

/** Recordings with the same key are one series. A title of signs alone folds to nothing. */
export function seriesKeyOf(title: string): string {
  return foldName(title) || title;
}

/** Each group stands where its first recording stood. */
export function groupBySeries(recordings: readonly RecordingInfo[]): RecordingInfo[][] {
  return [...Map.groupBy(recordings, ({ title }) => seriesKeyOf(title)).values()];
}

export function countNew(recordings: readonly RecordingInfo[]): number {
  return recordings.filter(({ watched }) => watched === "new").length;
}
