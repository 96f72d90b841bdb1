import { basename, dirname, relative, resolve } from "node:path";
import { YagiError } from "../base/errors.ts";
import { parseRecordingFolderName } from "./folder_name.ts";
import { INDEX_FILE, segmentNumber } from "./vdr_index.ts";
import { readInfo } from "./vdr_info.ts";
import { FrameIndex } from "./frame_index.ts";
import { FrameTimes } from "./frame_times.ts";
import { isLocked } from "./growth.ts";
import { checkRecording, hasLiveTimer } from "./recording_state.ts";
import { readResumeSeconds, writeResumeSeconds } from "./resume.ts";
import { Segments } from "./segments.ts";
import { openIfPresent, unreadable } from "./stored_bytes.ts";
import { StreamEntries } from "./stream_entries.ts";
import { hasFlag, isNearEnd, setFlag, type WatchState } from "./watched.ts";

/** How many folders down recordings are looked for. */
const MAX_DEPTH = 16;

export interface RecordingInfo {
  path: string;
  title: string;
  /** The folders between the library and the recording, with VDR's escapes undone. */
  name: string;
  shortText: string | null;
  description: string | null;
  /** The age rating in years, if it has one. */
  minimumAge?: number;
  /** ISO 8601, UTC. */
  start: string;
  seconds: number;
  bytes: number;
  channel: string | null;
  /** Reception errors, or null if they were not counted. */
  errors: number | null;
  resumeSeconds: number;
  /** It is still being recorded. */
  growing: boolean;
  /** It was cut from another. */
  edited: boolean;
  watched: WatchState;
  /** No series deletes it to make room for newer ones. */
  keep: boolean;
}

export interface ListOptions {
  /** Called for each folder inside the library that could not be read, and is left out. */
  onSkipped?: (error: Error) => void;
}

/**
 * The recordings in a library, oldest first. Nothing is written.
 *
 * @throws {YagiError} if `folder` itself cannot be read.
 */
export async function listRecordings(
  folder: string,
  { onSkipped }: ListOptions = {},
): Promise<RecordingInfo[]> {
  const library: string = resolve(folder);
  const recordings: RecordingInfo[] = [];
  // Links are followed, as VDR does, and may lead in a circle.
  const visited: Set<string> = new Set();
  const visit = async (path: string, depth: number): Promise<void> => {
    const realPath: string = await Deno.realPath(path);
    if (visited.has(realPath)) return;
    visited.add(realPath);
    const entries: Deno.DirEntry[] = await Array.fromAsync(Deno.readDir(path));
    if (entries.some(({ name }) => segmentNumber(name))) recordings.push(await describe(path, library));
    for (const { name, isDirectory, isSymlink } of depth < MAX_DEPTH ? entries : []) {
      // VDR renames what has been deleted to .del, and removes it later.
      if (/^\.|\.del$|^lost\+found$/.test(name)) continue;
      const child: string = `${path}/${name}`;
      if (!isDirectory && !(isSymlink && (await Deno.stat(child).catch(() => null))?.isDirectory)) continue;
      await visit(child, depth + 1).catch((cause) => {
        // Deno puts U+FFFD for bytes that are not UTF-8, and then cannot find the name.
        const isNotUtf8: boolean = cause instanceof Deno.errors.NotFound && name.includes("\ufffd");
        onSkipped?.(isNotUtf8 ? nameNotUtf8(child, library) : unreadable(child, cause));
      });
    }
  };
  await visit(library, 0).catch((cause) => Promise.reject(unreadable(folder, cause)));
  return recordings.sort((a, b) => a.start.localeCompare(b.start) || a.path.localeCompare(b.path));
}

function nameNotUtf8(path: string, library: string): YagiError {
  const command = `convmv -r -f iso-8859-15 -t utf8 --notest '${library.replaceAll("'", "'\\''")}'`;
  return new YagiError(
    "unreadable-source",
    `Cannot read ${path}: its name is not UTF-8: rename it, or all such folders with: ${command}`,
  );
}

/** Renamed first, as VDR does, so that half a recording is never listed. Its title's folder goes too if that is left empty. */
export async function deleteRecording(path: string): Promise<void> {
  checkRecording(path);
  const deleted: string = `${path.replace(/\.rec$/, "")}.del`;
  try {
    await Deno.rename(path, deleted);
    await Deno.remove(deleted, { recursive: true });
  } catch (cause) {
    throw new YagiError("unwritable", `Cannot delete ${path}: check that the disk can be written`, { cause });
  }
  await Deno.remove(dirname(path)).catch(() => {});
}

/** Only that folder. Its `name` has no folders above its title. */
export function readRecording(path: string): Promise<RecordingInfo> {
  return describe(path, path);
}

/** Either way, it next plays from its start. */
export async function markWatched(path: string, watched: boolean): Promise<void> {
  await setFlag(path, "watched", watched);
  await writeResumeSeconds(path, null);
}

/** Near the end it becomes watched, and then stays so when it is played again. */
export async function savePosition(path: string, seconds: number): Promise<void> {
  await writeResumeSeconds(path, seconds);
  if (!hasFlag(path, "watched") && (await readRecording(path)).watched === "watched") {
    await setFlag(path, "watched", true);
  }
}

async function describe(path: string, library: string): Promise<RecordingInfo> {
  const info = readInfo(path);
  using segments = new Segments(path);
  using index = openIfPresent(`${path}/${INDEX_FILE}`);
  const frameIndex = new FrameIndex(index, segments);
  const seconds: number = frameIndex.frames > 0
    ? new FrameTimes(frameIndex, segments).refresh(info.framesPerSecond).endSeconds
    : new StreamEntries(segments, undefined, segments.start).endSeconds;
  const start: Date | undefined = parseRecordingFolderName(basename(path))?.start;
  const titleFolder: string = start ? dirname(path) : path;
  const inLibrary: string = relative(library, titleFolder);
  const name: string = unescapeName(/^(\.\.)?$/.test(inLibrary) ? basename(titleFolder) : inLibrary);
  const resumeSeconds: number = await readResumeSeconds(path);
  const growing: boolean = (index !== null && isLocked(index)) || hasLiveTimer(path, segments.modifiedMs);
  const edited: boolean = basename(titleFolder).startsWith("%");
  const eventEndSeconds: number | undefined = info.event && start && !edited
    ? info.event.startSeconds + info.event.seconds - start.getTime() / 1000
    : undefined;
  // VDR has only its resume file to say so.
  const isWatched: boolean = hasFlag(path, "watched") ||
    (!growing && isNearEnd(resumeSeconds, seconds, eventEndSeconds));
  return {
    path,
    title: info.title || unescapeName(basename(titleFolder)).replace(/^%+/, ""),
    name,
    shortText: info.shortText || null,
    description: info.description || null,
    ...info.minimumAge && { minimumAge: info.minimumAge },
    start: (start ?? new Date(segments.modifiedMs - seconds * 1000)).toISOString().replace(/\.\d+Z$/, "Z"),
    seconds,
    bytes: segments.size - segments.start,
    channel: info.channelName ?? null,
    errors: info.errors ?? null,
    resumeSeconds,
    growing,
    edited,
    watched: isWatched ? "watched" : resumeSeconds > 0 ? "partly" : "new",
    keep: hasFlag(path, "keep"),
  };
}

/** VDR writes a space as `_`, and on FAT some signs as `#` and two hexadecimal digits. */
function unescapeName(name: string): string {
  return name.replaceAll("_", " ").replace(
    /#([2-7][0-9A-F])/g,
    (_, hex) => String.fromCharCode(parseInt(hex, 16)),
  );
}
