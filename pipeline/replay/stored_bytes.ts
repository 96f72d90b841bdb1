import { YagiError } from "../errors.ts";

/** The bytes of a file, or of several laid end to end. */
export interface StoredBytes {
  /** So far. */
  readonly size: number;
  /** As `Reel.read`. */
  read(position: number, into: Uint8Array<ArrayBuffer>): number;
}

/** Fills `into` as far as the file goes. */
export function readAt(file: Deno.FsFile, position: number, into: Uint8Array<ArrayBuffer>): number {
  file.seekSync(position, Deno.SeekMode.Start);
  let filled: number = 0;
  while (filled < into.length) {
    const count: number | null = file.readSync(into.subarray(filled));
    if (!count) break;
    filled += count;
  }
  return filled;
}

/** Null for a file that is not there. */
export function statIfPresent(path: string): Deno.FileInfo | null {
  try {
    return Deno.statSync(path);
  } catch (error) {
    if (error instanceof Deno.errors.NotFound) return null;
    throw error;
  }
}

function reasonOf(error: unknown): string {
  return String((error as Error).message).replace(/ \(os error \d+\).*$/s, "");
}

export function unreadable(path: string, cause: unknown): YagiError {
  if (cause instanceof YagiError) return cause;
  const [code, remedy] = cause instanceof Deno.errors.PermissionDenied
    ? ["permission", "check its owner and mode"] as const
    : ["unreadable-source", "check the path"] as const;
  return new YagiError(code, `Cannot read ${path}: ${reasonOf(cause)}: ${remedy}`, { cause });
}

export function unwritable(path: string, cause: unknown): YagiError {
  if (cause instanceof YagiError) return cause;
  const code = cause instanceof Deno.errors.PermissionDenied ? "permission" : "unwritable";
  const remedy = "the folder must be writable and the disk have room";
  return new YagiError(code, `Cannot write ${path}: ${reasonOf(cause)}: ${remedy}`, { cause });
}
