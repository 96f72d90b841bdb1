import { basename, dirname } from "node:path";
import { YagiError } from "../base/errors.ts";
import { claimRecordingFolder, parseRecordingFolderName } from "./folder_name.ts";
import { FolderOutput } from "./folder_output.ts";
import { explainWriteFailure } from "./output.ts";
import { INDEX_FILE } from "./vdr_index.ts";
import { CutOutput } from "./cut_output.ts";
import { type Part, partsBetween } from "./cut_parts.ts";
import { SeekableFolder } from "./seekable_folder.ts";
import { readFrameTimes } from "./frame_times.ts";
import { isLocked } from "./growth.ts";
import { type Mark, MARKS_FILE, readMarks, writeMarks } from "./marks.ts";
import { PartCopier } from "./part_copier.ts";
import { checkRecording } from "./recording_state.ts";
import { openIfPresent, statIfPresent, unreadable } from "./stored_bytes.ts";
import { trackToIndex } from "./timing_track.ts";

/** Hidden, so that no library shows it. */
const DRAFT_PREFIX = ".cutting-";
/** A draft that is unlocked, and has not been written to for this long, was left by a cut that was killed. */
const ABANDONED_MS = 60_000;

export interface CutOptions {
  signal?: AbortSignal;
  /** From 0 to 1. */
  onProgress?: (fraction: number) => void;
  /** A new data file is begun after so many bytes. 2000 MiB by default. */
  segmentBytes?: number;
}

/**
 * Writes the parts between a recording's marks as a new recording, under the title with `%` before it, and
 * returns its folder. The original is only read.
 *
 * @throws {YagiError} or the signal's reason. Nothing is left behind then.
 */
export async function cutRecording(folder: string, options: CutOptions = {}): Promise<string> {
  checkRecording(folder);
  const source: string = await Deno.realPath(folder);
  const marks: Mark[] = await readMarks(source);
  using seekable = openUntouched(source);
  while (!seekable.completeIndex()) {
    await new Promise((resolve) => setTimeout(resolve));
    options.signal?.throwIfAborted();
  }
  const parts: Part[] = partsBetween(
    marks.map(({ seconds }) => Math.round(seekable.times.frameAt(seconds))),
    seekable.index,
  );
  if (parts.length === 0) {
    const cause: string = marks.length === 0 ? "it has no marks" : "its marks keep nothing";
    const remedy =
      `mark the start and end of each part to keep, during replay or in its "${MARKS_FILE}" file`;
    throw new YagiError("failed", `Cannot cut ${folder}: ${cause}: ${remedy}`);
  }
  if (parts.at(-1)!.to === null && seekable.growing) {
    throw new YagiError("busy", `Cannot cut ${folder}: it is still being recorded: wait, or mark an end`);
  }

  const name = parseRecordingFolderName(basename(source));
  const original: string = name ? dirname(source) : source;
  const titleFolder: string = `${dirname(original)}/%${basename(original)}`;
  const draft: string = `${titleFolder}/${DRAFT_PREFIX}${crypto.randomUUID()}`;
  let claimed: string | null = null;
  try {
    await Deno.mkdir(draft, { recursive: true });
    await removeAbandonedDrafts(titleFolder);
    await writeParts(seekable, parts, draft, options);
    const start: Date = name?.start ?? new Date(seekable.segments.modifiedMs);
    claimed = await claimRecordingFolder(titleFolder, start, name?.channelNumber ?? 0);
    await Deno.rename(draft, claimed);
    return claimed;
  } catch (cause) {
    await Deno.remove(draft, { recursive: true }).catch(() => {});
    // These go only if they are empty.
    for (const path of [claimed, titleFolder]) if (path) await Deno.remove(path).catch(() => {});
    options.signal?.throwIfAborted();
    throw explainWriteFailure(titleFolder, cause);
  }
}

function openUntouched(folder: string): SeekableFolder {
  try {
    return new SeekableFolder(folder, undefined, false);
  } catch (cause) {
    throw unreadable(folder, cause);
  }
}

async function writeParts(
  seekable: SeekableFolder,
  parts: Part[],
  draft: string,
  options: CutOptions,
): Promise<void> {
  const { segments, info } = seekable;
  const totalBytes: number = parts.reduce(
    (sum, { from, to }) => sum + (to?.position ?? segments.size) - from.position,
    0,
  );
  let copiedBytes: number = 0;
  const track = trackToIndex(segments, parts[0].from.position);
  using resources = new DisposableStack();
  const folder = await FolderOutput.open(draft, info, {
    mode: "durable",
    segmentBytes: options.segmentBytes,
  });
  resources.defer(() => folder.close());
  const output = new CutOutput(folder, track);
  const copier = new PartCopier(seekable, output, (byteCount) => {
    options.onProgress?.((copiedBytes += byteCount) / totalBytes);
    options.signal?.throwIfAborted();
  });
  // As in VDR, an end and a begin show each join.
  const joinFrames: number[] = [0];
  for (const part of parts) {
    if (part !== parts[0]) joinFrames.push(output.frames, output.frames);
    await copier.copy(part);
  }
  await output.finish();
  const times = readFrameTimes(draft);
  await writeMarks(draft, joinFrames.map((frame) => ({ seconds: times.secondsAt(frame) })));
}

async function removeAbandonedDrafts(titleFolder: string): Promise<void> {
  for await (const { name } of Deno.readDir(titleFolder)) {
    if (!name.startsWith(DRAFT_PREFIX)) continue;
    using index = openIfPresent(`${titleFolder}/${name}/${INDEX_FILE}`);
    const modified = (index?.statSync() ?? statIfPresent(`${titleFolder}/${name}`))?.mtime;
    if (!modified || Date.now() - modified.getTime() < ABANDONED_MS || (index && isLocked(index))) continue;
    await Deno.remove(`${titleFolder}/${name}`, { recursive: true }).catch(() => {});
  }
}
