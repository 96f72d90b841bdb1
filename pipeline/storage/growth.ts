/** A writer that holds no lock is taken to have finished after this long without a change. */
export const QUIET_MS = 5000;

/** Whether a recorder holds the file. A file system without locks says no. */
export function isLocked(file: Deno.FsFile): boolean {
  try {
    if (!file.tryLockSync(false)) return true;
    file.unlockSync();
  } catch {
    // Without locks, only a change of size shows a writer.
  }
  return false;
}

/** Detects whether a file is still being written: by its lock, or else by its size. */
export class Growth {
  #size: number;
  #changedMs: number = -Infinity;
  #wasLocked: boolean;

  constructor(private readonly file: Deno.FsFile) {
    this.#wasLocked = isLocked(file);
    this.#size = file.statSync().size;
  }

  get growing(): boolean {
    if (isLocked(this.file)) return this.#wasLocked = true;
    if (this.#wasLocked) return false;
    const { size } = this.file.statSync();
    if (size !== this.#size) this.#changedMs = performance.now();
    this.#size = size;
    return performance.now() - this.#changedMs < QUIET_MS;
  }
}
