// Deletes a series' older recordings. Deleting cannot be undone, so in doubt a recording stays.
import { join, relative } from "node:path";
import { toYagiError } from "../../pipeline/base/to_yagi_error.ts";
import type { RecordingSummary } from "../../pipeline/record/recorder.ts";
import { lockForDeleting } from "../../pipeline/storage/folder_lock.ts";
import { deleteRecording, readRecording, type RecordingInfo } from "../../pipeline/storage/library.ts";
import { MARKS_FILE } from "../../pipeline/storage/marks.ts";
import { statIfPresent } from "../../pipeline/storage/stored_bytes.ts";
import { PACKET_BYTES } from "../../pipeline/transport/packets/packet.ts";
import { digestOf } from "./series.ts";
import type { MadeRecording, Timer } from "./timer.ts";
import type { TimerJob } from "./timer_job.ts";
import type { TimerStore } from "./timer_store.ts";

/** A good recording has at least this share of its programme's length. */
const MIN_LENGTH_SHARE = 0.95;
/** Of its time that is missing, or of its bytes that are scrambled or were dropped. */
const MAX_LOST_SHARE = 0.01;
const MAX_ERRORS_PER_SECOND = 0.1;

export interface KeepContext {
  store: TimerStore;
  library: string;
  /** For a reader that does not hold the folder's lock all the time. */
  isInUse(path: string): boolean;
  log(message: string): void;
}

function isGood(
  summary: RecordingSummary,
  { seconds, bytes }: RecordingInfo,
  wantedSeconds: number,
): boolean {
  return seconds >= MIN_LENGTH_SHARE * wantedSeconds &&
    summary.missingSeconds <= MAX_LOST_SHARE * wantedSeconds &&
    summary.scrambledPackets * PACKET_BYTES + summary.droppedBytes <= MAX_LOST_SHARE * bytes &&
    summary.receptionErrors <= MAX_ERRORS_PER_SECOND * seconds;
}

/** Notes what a series' job has recorded. True if that is a good recording of the whole episode. */
export async function noteRecordings(context: KeepContext, timerId: number, job: TimerJob): Promise<boolean> {
  const { startMs, seconds, event } = job.planned;
  let good = false;
  for (const { path, summary } of job.made) {
    const recording = await readRecording(path).catch(() => null);
    if (!recording) continue;
    good = job.isWhole && path === job.made.at(-1)!.path && summary !== undefined &&
      isGood(summary, recording, seconds);
    await context.store.addMade(timerId, {
      ...{ path: relative(context.library, path), bytes: recording.bytes, good },
      ...{ startMs, digest: event ? digestOf(event) : "" },
    });
  }
  return good;
}

/** Null unless it is still what the timer made, and the user has neither kept it nor marked it for editing. */
async function readIfDeletable(library: string, made: MadeRecording): Promise<RecordingInfo | null> {
  const path = join(library, made.path);
  if (made.path.startsWith("../") || !path.endsWith(".rec")) return null;
  const recording = await readRecording(path).catch(() => null);
  if (recording?.bytes !== made.bytes || recording.growing || recording.keep) return null;
  return statIfPresent(`${path}/${MARKS_FILE}`)?.size ? null : recording;
}

/** Those that are older than the newest `keep` good ones, oldest first. */
export async function findSurplus(
  { store, library }: KeepContext,
  timerId: number,
  keep: number,
): Promise<{ made: MadeRecording; recording: RecordingInfo }[]> {
  const surplus = [];
  let newer = 0;
  for (const made of await store.readMade(timerId)) {
    const recording = await readIfDeletable(library, made);
    if (recording && newer >= keep) surplus.unshift({ made, recording });
    else if (recording && made.good) newer++;
  }
  return surplus;
}

/** Returns those that it has deleted. One that is in use waits until the next episode has been recorded. */
export async function deleteSurplus(
  context: KeepContext,
  { id, title, keep }: Timer,
): Promise<RecordingInfo[]> {
  const { store, library, log } = context;
  const deleted: RecordingInfo[] = [];
  for (const { made, recording } of keep ? await findSurplus(context, id, keep) : []) {
    const { path } = recording;
    try {
      using lock = context.isInUse(path) ? null : lockForDeleting(path);
      if (!lock) log(`Not deleting ${path} yet: it is in use`);
      // Deleting those before it took time, in which it may have been marked.
      if (!lock || !await readIfDeletable(library, made)) continue;
      await store.addEpisode(id, made);
      await deleteRecording(path);
      deleted.push(recording);
      log(`Deleted ${path}: the series "${title}" keeps its newest ${keep}`);
      await store.removeMade(made.path);
    } catch (error) {
      log(toYagiError(error).message);
    }
  }
  return deleted;
}
