import { YagiError } from "../errors.ts";
import { FileReel } from "./file_reel.ts";
import { FolderReel } from "./folder_reel.ts";
import { isRecording } from "./recording_state.ts";
import type { Reel } from "./reel.ts";
import { unreadable } from "./stored_bytes.ts";

export interface ReelOptions {
  /** Of a plain file with several services, the one whose frames are the entries. By default, as for playing. */
  serviceId?: number;
}

/**
 * Opens a regular file or a recording folder.
 *
 * @throws {YagiError} "permission" or "unreadable-source".
 */
export function openReel(path: string, { serviceId }: ReelOptions = {}): Reel {
  try {
    const { isFile, isDirectory } = Deno.statSync(path);
    if (isFile) return new FileReel(path, serviceId);
    if (isDirectory && isRecording(path)) return new FolderReel(path, serviceId);
    const reason: string = isDirectory
      ? `Is a directory, but no recording: "yagi recordings" lists those in a library`
      : "it is neither a file nor a recording, so it cannot be wound";
    throw new YagiError("unreadable-source", `Cannot read ${path}: ${reason}`);
  } catch (cause) {
    throw unreadable(path, cause);
  }
}

/** Whether `path` is a regular file or a folder, as opposed to a pipe, a device or nothing. */
export function isReel(path: string): boolean {
  try {
    const { isFile, isDirectory } = Deno.statSync(path);
    return isFile || isDirectory;
  } catch {
    return false;
  }
}
