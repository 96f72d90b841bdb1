import { YagiError } from "../base/errors.ts";

/** The bytes of a file, or of several laid end to end. */
export interface StoredBytes {
  /** So far. */
  readonly size: number;
  /** As `SeekableSource.read`. */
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

export function statIfPresent(path: string): Deno.FileInfo | null {
  return unlessMissing(() => Deno.statSync(path));
}

/** Only a regular file counts: opening a pipe would wait for a writer. */
export function openIfPresent(path: string): Deno.FsFile | null {
  return unlessMissing(() => Deno.statSync(path).isFile ? Deno.openSync(path) : null);
}

function unlessMissing<Result>(action: () => Result): Result | null {
  try {
    return action();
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

export function writeAll(file: Deno.FsFile, bytes: Uint8Array): void {
  for (let at: number = 0; at < bytes.length;) at += file.writeSync(bytes.subarray(at));
}

/** After a power cut the file has its old content or its new, whole. */
export function replaceFile(path: string, write: (file: Deno.FsFile) => void): void {
  const temporary: string = `${path}.${crypto.randomUUID()}.tmp`;
  const file: Deno.FsFile = Deno.openSync(temporary, { write: true, createNew: true });
  try {
    write(file);
    file.syncDataSync();
    Deno.renameSync(temporary, path);
  } catch (error) {
    Deno.removeSync(temporary);
    throw error;
  } finally {
    file.close();
  }
}
