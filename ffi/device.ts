// Any call on a device may sleep for I²C, USB or firmware, so each runs on a thread of Deno's pool.
// That thread's errno is out of reach: a call tells only whether it worked.
import C from "./layouts/c_6.json" with { type: "json" };
import V from "./layouts/dvbv5_0.json" with { type: "json" };
import { checkErrno, Descriptor, Errno, read, signalEvent, systemError } from "./libc.ts";
import { lazy, openLibrary } from "./library.ts";
import { cString, Struct } from "./memory.ts";

const SYMBOLS = {
  access: { parameters: ["buffer", "i32"], result: "i32" }, // const char *path, int mode
  open: { parameters: ["buffer", "i32"], result: "i32", nonblocking: true }, // const char *path, int flags
  close: { parameters: ["i32"], result: "i32", nonblocking: true }, // int fd
  // int fd, unsigned long request, and a struct or a number
  ioctl: { parameters: ["i32", "usize", "buffer"], result: "i32", nonblocking: true },
  ioctlNumber: { name: "ioctl", parameters: ["i32", "usize", "usize"], result: "i32", nonblocking: true },
  // struct pollfd *, nfds_t, int timeout
  poll: { parameters: ["buffer", "usize", "i32"], result: "i32", nonblocking: true },
} as const;

const libc = lazy(() => openLibrary("libc.so.6", "libc6", SYMBOLS));

/** An open device node. Reading it never blocks. */
export class Device implements AsyncDisposable {
  #fd: number;
  #wake: Descriptor | undefined;
  #closed: Promise<void> | undefined;
  /** The calls under way, each with the memory that must outlive it. */
  readonly #pending = new Map<Promise<unknown>, unknown>();

  protected constructor(readonly path: string, fd: number) {
    this.#fd = fd;
  }

  /** @throws {SystemError} */
  static async open(path: string, access: "read" | "read-write"): Promise<Device> {
    const name = cString(path);
    const [flags, mode] = access === "read" ? [C.O_RDONLY, V.R_OK] : [C.O_RDWR, V.R_OK | V.W_OK];
    const fd = await libc().open(name, flags | C.O_NONBLOCK | C.O_CLOEXEC);
    if (fd >= 0) return new Device(path, fd);
    checkErrno(`open ${path}`, () => libc().access(name, mode));
    // It exists and we have permission, so the cause must be another user.
    throw systemError(`open ${path}`, Errno.EBUSY);
  }

  get fd(): number {
    return this.#fd;
  }

  /** `alsoKept` is memory that `argument` points to. */
  ioctl(request: number, argument: Struct | number = 0, alsoKept?: Struct): Promise<boolean> {
    return this.call(
      (fd) =>
        typeof argument === "number"
          ? libc().ioctlNumber(fd, BigInt(request), BigInt(argument))
          : libc().ioctl(fd, BigInt(request), argument.view),
      [argument, alsoKept],
    );
  }

  /** Runs a call that is negative when it fails. */
  async call(start: (fd: number) => Promise<number>, kept?: unknown): Promise<boolean> {
    return (await this.whileOpen(() => start(this.#fd), kept) ?? -1) >= 0;
  }

  /** The descriptor stays open until `task` ends. Null if the device is closed already. */
  async whileOpen<T>(task: () => Promise<T>, kept?: unknown): Promise<T | null> {
    if (this.#closed) return null;
    const result = task();
    this.#pending.set(result, kept);
    try {
      return await result;
    } finally {
      this.#pending.delete(result);
    }
  }

  /** Whether it became readable before the time was over or `interrupt` was called. */
  async readable(timeoutMs: number): Promise<boolean> {
    if (this.#closed) return false;
    const wake = this.#wake ??= Descriptor.event();
    const entries = Struct.zeroed(2 * C.pollfd.sizeof);
    [this.#fd, wake.fd].forEach((fd, index) => {
      entries.setI32(index * C.pollfd.sizeof + C.pollfd.fd, fd);
      entries.setI16(index * C.pollfd.sizeof + C.pollfd.events, C.POLLIN);
    });
    await this.call(() => libc().poll(entries.view, 2n, timeoutMs), entries);
    if (entries.u16(C.pollfd.sizeof + C.pollfd.revents)) read(wake.fd, new Uint8Array(8));
    return entries.u16(C.pollfd.revents) !== 0;
  }

  interrupt(): void {
    if (this.#wake && !this.#closed) signalEvent(this.#wake.fd);
  }

  async #close(): Promise<void> {
    await Promise.allSettled(this.#pending.keys());
    this.#wake?.[Symbol.dispose]();
    const fd = this.#fd;
    this.#fd = -1;
    await this.closeDescriptor(fd);
  }

  protected async closeDescriptor(fd: number): Promise<void> {
    await libc().close(fd);
  }

  [Symbol.asyncDispose](): Promise<void> {
    this.interrupt();
    return this.#closed ??= this.#close();
  }
}
