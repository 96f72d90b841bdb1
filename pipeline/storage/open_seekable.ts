import { YagiError } from "../base/errors.ts";
import { SeekableFile } from "./seekable_file.ts";
import { SeekableFolder } from "./seekable_folder.ts";
import { isRecording } from "./recording_state.ts";
import type { SeekableSource } from "./seekable_source.ts";
import { unreadable } from "./stored_bytes.ts";
import { ContainerFile, containerOfFile } from "./container_file.ts";

export interface SeekableOptions {
  /** Of a plain file with several services, the one whose frames are the entries. By default, as for playing. */
  serviceId?: number;
}

/**
 * Opens a regular file or a recording folder.
 *
 * @throws {YagiError} "permission" or "unreadable-source".
 */
export function openSeekable(path: string, { serviceId }: SeekableOptions = {}): SeekableSource {
  try {
    const { isFile, isDirectory } = Deno.statSync(path);
    const container = isFile && containerOfFile(path);
    if (container) return new ContainerFile(path, container);
    if (isFile) return new SeekableFile(path, serviceId);
    if (isDirectory && isRecording(path)) return new SeekableFolder(path, serviceId);
    const reason: string = isDirectory
      ? `Is a directory with no recording, video or image: "yagi recordings" lists those in a library`
      : "it is neither a file nor a recording, so it is not seekable";
    throw new YagiError("unreadable-source", `Cannot read ${path}: ${reason}`);
  } catch (cause) {
    throw unreadable(path, cause);
  }
}

/** Whether `path` is a regular file or a folder, as opposed to a pipe, a device or nothing. */
export function isSeekable(path: string): boolean {
  try {
    const { isFile, isDirectory } = Deno.statSync(path);
    return isFile || isDirectory;
  } catch {
    return false;
  }
}
