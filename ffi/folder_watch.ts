// inotify. Deno.watchFs would wake us at every write to any file in the folder.
import C from "./layouts/c_6.json" with { type: "json" };
import I from "./layouts/input_1.json" with { type: "json" };
import { checkErrno, Descriptor, read, signalEvent } from "./libc.ts";
import { lazy, openLibrary } from "./library.ts";
import { cString, Struct } from "./memory.ts";

const SYMBOLS = {
  inotify_init1: { parameters: ["i32"], result: "i32" }, // int flags
  inotify_add_watch: { parameters: ["i32", "buffer", "u32"], result: "i32" }, // int fd, char *path, mask
  inotify_rm_watch: { parameters: ["i32", "i32"], result: "i32" }, // int fd, int wd
  // struct pollfd *, nfds_t, int timeout
  poll: { parameters: ["pointer", "usize", "i32"], result: "i32", nonblocking: true },
} as const;

const libc = lazy(() => openLibrary("libc.so.6", "libc6", SYMBOLS));
const MASK = I.IN_CREATE | I.IN_ATTRIB | I.IN_MOVED_TO | I.IN_DELETE | I.IN_MOVE_SELF;

/** Watches for entries that are added, removed, or have their attributes changed. The folder need not exist yet. */
export class FolderWatch implements Disposable {
  readonly #owned: DisposableStack;
  readonly #fd: number;
  readonly #wakeFd: number;
  readonly #events = new Uint8Array(4096);
  #watch = -1;
  #watchesParent = false;
  /** Kept here for as long as the other thread uses them. */
  #pollEntries: Struct | undefined;

  /** @throws {SystemError} */
  constructor(private readonly folder: string) {
    using owned = new DisposableStack();
    const fd = checkErrno(`watch ${folder}`, () => libc().inotify_init1(I.IN_NONBLOCK | I.IN_CLOEXEC));
    this.#fd = owned.use(new Descriptor(fd)).fd;
    this.#wakeFd = owned.use(Descriptor.event()).fd;
    this.#owned = owned.move();
    this.#updateWatch();
  }

  /** Watches the folder, or else its nearest existing ancestor. True if the watch has moved. */
  #updateWatch(): boolean {
    const before = this.#watch;
    let path = this.folder;
    while ((this.#watch = libc().inotify_add_watch(this.#fd, cString(path), MASK)) < 0) {
      if (path === "/" || path === ".") break;
      path = path.includes("/") ? path.slice(0, path.lastIndexOf("/")) || "/" : ".";
    }
    this.#watchesParent = path !== this.folder;
    if (this.#watch === before) return false;
    if (before >= 0) libc().inotify_rm_watch(this.#fd, before);
    // The next folder down may have been made just before this watch began.
    this.#updateWatch();
    return true;
  }

  /** The names that have changed since the last call. "" means that any may have. */
  changes(): string[] {
    const names: string[] = [];
    const view = new DataView(this.#events.buffer);
    for (let count; (count = read(this.#fd, this.#events)) > 0;) {
      for (let at = 0; at < count;) {
        const nameAt = at + I.inotify_event.sizeof;
        const isEndOfWatch = view.getUint32(at + I.inotify_event.mask, true) & I.IN_IGNORED;
        const isOurs = view.getInt32(at + I.inotify_event.wd, true) === this.#watch;
        at = nameAt + view.getUint32(at + I.inotify_event.len, true);
        if (isEndOfWatch && !isOurs) continue;
        names.push(new TextDecoder().decode(this.#events.subarray(nameAt, at)).split("\0")[0]);
      }
    }
    if (names.length && this.#updateWatch()) return [""];
    return this.#watchesParent ? [] : names;
  }

  /** Waits for a possible change, POLLIN or POLLPRI on one of `otherFds`, the timeout, or `interrupt`. */
  async wait(otherFds: number[] = [], timeoutMs: number = -1): Promise<void> {
    const fds = [this.#fd, this.#wakeFd, ...otherFds];
    this.#pollEntries = Struct.zeroed(fds.length * C.pollfd.sizeof);
    for (const [index, fd] of fds.entries()) {
      this.#pollEntries.setI32(index * C.pollfd.sizeof + C.pollfd.fd, fd);
      this.#pollEntries.setI16(index * C.pollfd.sizeof + C.pollfd.events, C.POLLIN | C.POLLPRI);
    }
    await libc().poll(this.#pollEntries.pointer, BigInt(fds.length), timeoutMs);
  }

  /** Ends this wait and every later one. Dispose only once the wait is over. */
  interrupt(): void {
    if (!this.#owned.disposed) signalEvent(this.#wakeFd);
  }

  [Symbol.dispose](): void {
    this.#owned.dispose();
  }
}
