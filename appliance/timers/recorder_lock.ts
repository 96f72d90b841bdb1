// Of the Yagis that share a state folder, the one that has locked it records the timers.

/** "to-record" locks exclusively. "to-look" takes a shared lock, so that two checks at once both succeed. */
function lock(stateFolder: string, purpose: "to-record" | "to-look"): Disposable | null {
  let folder: Deno.FsFile;
  try {
    folder = Deno.openSync(stateFolder);
  } catch {
    return purpose === "to-look" ? new DisposableStack() : null;
  }
  try {
    if (folder.tryLockSync(purpose === "to-record")) return folder;
  } catch {
    // Some network file systems have no locks, and the recording matters more.
    return folder;
  }
  folder.close();
  return null;
}

/** Null if another Yagi has the job. It ends with the process, however that ends. */
export function becomeRecorder(stateFolder: string): Disposable | null {
  return lock(stateFolder, "to-record");
}

export function hasRecorder(stateFolder: string): boolean {
  using looking = lock(stateFolder, "to-look");
  return !looking;
}
