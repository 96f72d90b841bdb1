import { SystemError } from "../../ffi/errors.ts";
import { Descriptor, Errno, read, ReadWaiter, systemError } from "../../ffi/libc.ts";
import { YagiError } from "../errors.ts";
import { isPermissionError } from "../explain.ts";
import { END_OF_STREAM, type OpenSource } from "./source.ts";

const STANDARD_INPUT = 0;
/** A caller with a deadline gets to look at it this often while a pipe is silent. */
const PATIENCE_MS = 1000;

function unreadable(error: unknown): unknown {
  if (isPermissionError(error)) {
    return new YagiError("permission", `${error.message}: make it readable, or run as its owner`, {
      cause: error,
    });
  }
  if (!(error instanceof SystemError)) return error;
  const remedy = error.errno === Errno.EISDIR
    ? "name a transport stream file in it"
    : "check the path and the disk";
  return new YagiError("unreadable-source", `${error.message}: ${remedy}`, { cause: error });
}

/** A file, a named pipe or, without a path, standard input. */
export class FileSource implements OpenSource {
  readonly live = false;
  readonly #opened: Descriptor | null;
  readonly #fd: number;
  readonly #waiter: ReadWaiter;

  constructor(private readonly path: string | null, wakeFd?: number) {
    try {
      this.#opened = path === null ? null : Descriptor.open(path, "read");
    } catch (error) {
      throw unreadable(error);
    }
    this.#fd = this.#opened?.fd ?? STANDARD_INPUT;
    this.#waiter = new ReadWaiter(this.#fd, wakeFd);
  }

  read(into: Uint8Array<ArrayBuffer>): number {
    if (this.#waiter.wait(PATIENCE_MS) !== "ready") return 0;
    const count = read(this.#fd, into);
    if (count === -Errno.EAGAIN || count === -Errno.EINTR) return 0;
    if (count < 0) throw unreadable(systemError(`read ${this.path ?? "standard input"}`, -count));
    return count || END_OF_STREAM;
  }

  [Symbol.dispose](): void {
    this.#opened?.[Symbol.dispose]();
  }
}
