import { YagiError } from "../base/errors.ts";
import { INDEX_FILE } from "./vdr_index.ts";
import { INFO_FILE } from "./vdr_info.ts";
import { listSegments } from "./segments.ts";
import { statIfPresent, unreadable } from "./stored_bytes.ts";

/** VDR keeps this in a folder while it records, and leaves it there if it crashes. */
const TIMER_FILE = ".timer";
/** VDR writes "timer id@host". No timer has the id 0. */
const OWN_TIMER = "0@yagi\n";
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

/** Tells VDR that the recording grows. Call it with the index locked. */
export function writeOwnTimer(folder: string): Promise<void> {
  return Deno.writeTextFile(`${folder}/${TIMER_FILE}`, OWN_TIMER);
}

/** For a recording that has ended, or whose recorder was killed. VDR's own file stays. */
export function removeOwnTimer(folder: string): void {
  try {
    if (hasOwnTimer(folder)) Deno.removeSync(`${folder}/${TIMER_FILE}`);
  } catch { /* A read-only disk. Yagi goes by the lock on the index. */ }
}

function hasOwnTimer(folder: string): boolean {
  const path = `${folder}/${TIMER_FILE}`;
  try {
    const { isFile, size } = Deno.statSync(path);
    return isFile && size === OWN_TIMER.length && Deno.readTextFileSync(path) === OWN_TIMER;
  } catch {
    return false;
  }
}

/** Whether VDR is recording into the folder. */
export function hasLiveTimer(folder: string, dataModifiedMs: number): boolean {
  const timer: Deno.FileInfo | null = statIfPresent(`${folder}/${TIMER_FILE}`);
  return timer !== null && !hasOwnTimer(folder) &&
    Date.now() - Math.max(dataModifiedMs, timer.mtime?.getTime() ?? 0) < STALE_TIMER_MS;
}
