import { YagiError } from "../base/errors.ts";
import { INDEX_FILE } from "./vdr_index.ts";
import { INFO_FILE } from "./vdr_info.ts";
import { listSegments } from "./segments.ts";
import { statIfPresent, unreadable } from "./stored_bytes.ts";

/** VDR keeps this in a folder while it records, and leaves it there if it crashes. */
const TIMER_FILE = ".timer";
/** VDR gives up a recording after half a minute without data. */
const STALE_TIMER_MS = 60_000;

/** It has data, or is about to get its first. */
export function isRecording(folder: string): boolean {
  return listSegments(folder).length > 0 ||
    [INDEX_FILE, INFO_FILE].every((name) => statIfPresent(`${folder}/${name}`)?.isFile);
}

/** @throws {YagiError} unless `folder` is a recording. */
export function checkRecording(folder: string): void {
  try {
    if (Deno.statSync(folder).isDirectory && isRecording(folder)) return;
  } catch (cause) {
    throw unreadable(folder, cause);
  }
  const remedy = `give a folder that "yagi recordings" lists`;
  throw new YagiError("unreadable-source", `${folder} is not a recording folder: ${remedy}`);
}

export function hasLiveTimer(folder: string, dataModifiedMs: number): boolean {
  const timer: Deno.FileInfo | null = statIfPresent(`${folder}/${TIMER_FILE}`);
  return timer !== null &&
    Date.now() - Math.max(dataModifiedMs, timer.mtime?.getTime() ?? 0) < STALE_TIMER_MS;
}
