/** A library is missing or of an unknown version. The message is one line and has the remedy. */
export class LibraryError extends Error {
  override readonly name: string = "LibraryError";
}

/** A system call, or a library call that reports an `errno`, failed. */
export class SystemError extends Error {
  override readonly name: string = "SystemError";

  constructor(readonly action: string, readonly errno: number, readonly reason: string) {
    super(`Cannot ${action}: ${reason}`);
  }
}
