// Readers share a lock on a recording's folder, so that no process deletes it unasked while they read.

function tryLock(folder: string, exclusive: boolean): Disposable | null {
  let file: Deno.FsFile | undefined;
  try {
    // The slash refuses a pipe, whose opening would wait for a writer.
    file = Deno.openSync(`${folder}/`);
    if (file.tryLockSync(exclusive)) return file;
  } catch { /* It has gone, or its file system has no locks. */ }
  file?.close();
  return null;
}

/** Null if there is no lock to be had. Reading works without one. */
export function lockForReading(folder: string): Disposable | null {
  return tryLock(folder, false);
}

/** Null if it is being read, or that cannot be known. */
export function lockForDeleting(folder: string): Disposable | null {
  return tryLock(folder, true);
}
