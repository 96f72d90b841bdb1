// The few system calls that Deno does not offer, or does not offer on a raw descriptor.
import { SystemError } from "./errors.ts";
import C from "./layouts/c_6.json" with { type: "json" };
import { lazy, openLibrary } from "./library.ts";
import { addressOf, cString, readCString, Struct } from "./memory.ts";

const SYMBOLS = {
  __errno_location: { parameters: [], result: "pointer" },
  strerror: { parameters: ["i32"], result: "pointer" }, // int errnum
  open: { parameters: ["buffer", "i32"], result: "i32" }, // const char *path, int flags
  close: { parameters: ["i32"], result: "i32" }, // int fd
  // int fd, void *buf, size_t count; the count and result fit 32 bits here
  read: { parameters: ["i32", "buffer", "usize"], result: "i32" },
  write: { parameters: ["i32", "buffer", "usize"], result: "i32" },
  fcntl: { parameters: ["i32", "i32", "i32"], result: "i32" }, // int fd, int cmd, int arg
  pipe2: { parameters: ["buffer", "i32"], result: "i32" }, // int pipefd[2], int flags
  pollAsync: { name: "poll", parameters: ["pointer", "usize", "i32"], result: "i32", nonblocking: true },
  poll: { parameters: ["pointer", "usize", "i32"], result: "i32" }, // struct pollfd *, nfds_t, int timeout
  eventfd: { parameters: ["u32", "i32"], result: "i32" }, // unsigned initval, int flags
  eventfd_write: { parameters: ["i32", "u64"], result: "i32" }, // int fd, eventfd_t value
  clock_gettime: { parameters: ["i32", "pointer"], result: "i32" }, // clockid_t, struct timespec *
  // void *addr, size_t length, int prot, int flags, int fd, off_t offset
  mmap: { parameters: ["pointer", "usize", "i32", "i32", "i32", "i64"], result: "pointer" },
  munmap: { parameters: ["pointer", "usize"], result: "i32" }, // void *addr, size_t length
  setpriority: { parameters: ["i32", "u32", "i32"], result: "i32" }, // int which, id_t who, int prio

  harmlessFunction: { name: "getpagesize", type: "pointer" },
} as const;

const libc = lazy(() => openLibrary("libc.so.6", "libc6", SYMBOLS));
// Look up errno's address before any call that can fail, since the look-up may itself change errno.
const errnoCell = lazy(() => Struct.at(libc().__errno_location(), 4));
const timespec = lazy(() => Struct.zeroed(C.timespec.sizeof));

const {
  EPERM,
  ENOENT,
  EINTR,
  EAGAIN,
  EACCES,
  EBUSY,
  ENODEV,
  EISDIR,
  EINVAL,
  EMFILE,
  EPIPE,
  EOVERFLOW,
  ESTRPIPE,
  ETIMEDOUT,
} = C;
export const Errno = {
  EPERM,
  ENOENT,
  EINTR,
  EAGAIN,
  EACCES,
  EBUSY,
  ENODEV,
  EISDIR,
  EINVAL,
  EMFILE,
  EPIPE,
  EOVERFLOW,
  ESTRPIPE,
  ETIMEDOUT,
} as const;

export function systemError(action: string, errno: number): SystemError {
  return new SystemError(action, errno, readCString(libc().strerror(errno)));
}

/** Runs a call that returns -1 and sets `errno` when it fails. */
export function checkErrno(action: string, call: () => number): number {
  const errno = errnoCell();
  const result = call();
  if (result < 0) throw systemError(action, errno.i32(0));
  return result;
}

/** An open descriptor. It never blocks, and child processes do not inherit it. */
export class Descriptor implements Disposable {
  #fd: number;

  /** Takes ownership of `fd`. */
  constructor(fd: number) {
    this.#fd = fd;
  }

  /** @throws {SystemError} */
  static open(path: string, access: "read" | "read-write"): Descriptor {
    const flags = (access === "read" ? C.O_RDONLY : C.O_RDWR) | C.O_NONBLOCK | C.O_CLOEXEC;
    return new Descriptor(checkErrno(`open ${path}`, () => libc().open(cString(path), flags)));
  }

  /** A descriptor that `signalEvent` makes readable, to wake a thread in `ReadWaiter.wait`. */
  static event(): Descriptor {
    return new Descriptor(
      checkErrno("make an eventfd", () => libc().eventfd(0, C.EFD_NONBLOCK | C.EFD_CLOEXEC)),
    );
  }

  /** Another descriptor of the same open file. */
  static duplicate(fd: number): Descriptor {
    return new Descriptor(checkErrno("duplicate a descriptor", () => libc().fcntl(fd, C.F_DUPFD_CLOEXEC, 0)));
  }

  /** It holds `sizeBytes` where the system allows that much. */
  static pipe(sizeBytes: number): { reader: Descriptor; writer: Descriptor } {
    const fds = new Int32Array(2);
    checkErrno("make a pipe", () => libc().pipe2(fds, C.O_NONBLOCK | C.O_CLOEXEC));
    libc().fcntl(fds[0], C.F_SETPIPE_SZ, sizeBytes);
    return { reader: new Descriptor(fds[0]), writer: new Descriptor(fds[1]) };
  }

  get fd(): number {
    return this.#fd;
  }

  [Symbol.dispose](): void {
    if (this.#fd >= 0) libc().close(this.#fd);
    this.#fd = -1;
  }
}

/** The number of bytes read, or minus the `errno`. */
export function read(fd: number, into: Uint8Array<ArrayBuffer>): number {
  const errno = errnoCell();
  const count = libc().read(fd, into, BigInt(into.length));
  return count < 0 ? -errno.i32(0) : count;
}

/** The number of bytes written, or minus the `errno`. */
export function write(fd: number, bytes: Uint8Array<ArrayBuffer>): number {
  const errno = errnoCell();
  const count = libc().write(fd, bytes, BigInt(bytes.length));
  return count < 0 ? -errno.i32(0) : count;
}

/** Waits without blocking the thread. False if the time ran out or `signal` aborted. */
export async function becomesReady(
  fd: number,
  use: "read" | "write",
  signal?: AbortSignal,
  timeoutMs: number = -1,
): Promise<boolean> {
  using event = Descriptor.event();
  const wake = (): void => signalEvent(event.fd);
  const entries = pollEntries(fd, use === "read" ? C.POLLIN : C.POLLOUT, event.fd);
  signal?.addEventListener("abort", wake);
  try {
    // A negative result means that a signal interrupted the call (EINTR).
    while (!signal?.aborted && await libc().pollAsync(entries.pointer, 2n, timeoutMs) < 0);
    return !signal?.aborted && entries.u16(C.pollfd.revents) !== 0;
  } finally {
    signal?.removeEventListener("abort", wake);
  }
}

function pollEntries(fd: number, events: number, eventFd: number): Struct {
  const entries = Struct.zeroed(2 * C.pollfd.sizeof);
  entries.setI32(C.pollfd.fd, fd);
  entries.setI16(C.pollfd.events, events);
  entries.setI32(C.pollfd.sizeof + C.pollfd.fd, eventFd);
  entries.setI16(C.pollfd.sizeof + C.pollfd.events, C.POLLIN);
  return entries;
}

export function signalEvent(fd: number): void {
  libc().eventfd_write(fd, 1n);
}

/** Sleeps until a descriptor can be read or, optionally, an event descriptor is signalled. */
export class ReadWaiter {
  readonly #entries: Struct;
  readonly #eventCount = new Uint8Array(8);

  constructor(fd: number, private readonly eventFd: number = -1) {
    this.#entries = pollEntries(fd, C.POLLIN, eventFd);
  }

  /** "ready" includes the end of a pipe and errors, which the read then reports. -1 waits for ever. */
  wait(timeoutMs: number): "ready" | "woken" | "timeout" {
    const count = libc().poll(this.#entries.pointer, 2n, timeoutMs);
    if (count <= 0) return count === 0 ? "timeout" : "woken";
    if (this.#entries.u16(C.pollfd.sizeof + C.pollfd.revents) === 0) return "ready";
    read(this.eventFd, this.#eventCount);
    return "woken";
  }
}

/** CLOCK_MONOTONIC: the same in every thread, and the clock of page-flip events. */
export function monotonicUs(): number {
  const time = timespec();
  libc().clock_gettime(C.CLOCK_MONOTONIC, time.pointer);
  return time.i64(C.timespec.tv_sec) * 1e6 + time.i64(C.timespec.tv_nsec) / 1e3;
}

/** Memory shared with a device. */
export class Mapping implements Disposable {
  #pointer: Deno.PointerValue;
  readonly address: number;

  constructor(fd: number, offset: bigint, private readonly sizeBytes: bigint) {
    const errno = errnoCell();
    this.#pointer = libc().mmap(null, sizeBytes, C.PROT_READ | C.PROT_WRITE, C.MAP_SHARED, fd, offset);
    const failure = errno.i32(0);
    if (BigInt.asIntN(64, Deno.UnsafePointer.value(this.#pointer)) === -1n) {
      throw systemError("map a display buffer", failure);
    }
    this.address = addressOf(this.#pointer);
  }

  /** Valid until disposal. */
  bytes(): Uint8Array {
    return new Uint8Array(Struct.at(this.#pointer, Number(this.sizeBytes)).view.buffer);
  }

  [Symbol.dispose](): void {
    if (this.#pointer) libc().munmap(this.#pointer, this.sizeBytes);
    this.#pointer = null;
  }
}

/** Sets the nice value of the calling thread and of those that it starts. A refusal is ignored. */
export function trySetThreadNiceness(niceness: number): void {
  libc().setpriority(C.PRIO_PROCESS, 0, niceness);
}

/**
 * A C function that ignores its arguments, for libraries whose log can be silenced only by replacing it.
 * A JavaScript callback would die with its thread while the library still points to it.
 */
export function silentLogFunction(): Deno.PointerValue {
  return libc().harmlessFunction;
}
