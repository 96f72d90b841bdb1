// Linux's virtual terminals: which is in front, and being asked before a switch.
import { SystemError } from "./errors.ts";
import V from "./layouts/vt_1.json" with { type: "json" };
import { checkErrno, Descriptor, signalEvent } from "./libc.ts";
import { lazy, openLibrary } from "./library.ts";
import { Struct } from "./memory.ts";

const SYMBOLS = {
  // int fd, unsigned long request, and a struct or a number
  ioctl: { parameters: ["i32", "usize", "pointer"], result: "i32" },
  ioctlNumber: { name: "ioctl", parameters: ["i32", "usize", "usize"], result: "i32" },
  // int fd, void *buf, size_t count, off_t offset; the result fits 32 bits here
  pread: { parameters: ["i32", "buffer", "usize", "i64"], result: "i32" },
  // struct pollfd *, nfds_t, int timeout
  poll: { parameters: ["buffer", "usize", "i32"], result: "i32", nonblocking: true },
} as const;

const libc = lazy(() => openLibrary("libc.so.6", "libc6", SYMBOLS));
const ACTIVE_PATH = "/sys/class/tty/tty0/active";

/** The number of the terminal in front. Anyone may read it. */
export class ActiveTerminal implements Disposable {
  readonly #file: Descriptor;
  readonly #wake: Descriptor;
  readonly #owned: DisposableStack;

  /** @throws {SystemError} on a kernel without virtual terminals. */
  constructor() {
    using owned = new DisposableStack();
    this.#file = owned.use(Descriptor.open(ACTIVE_PATH, "read"));
    this.#wake = owned.use(Descriptor.event());
    this.#owned = owned.move();
  }

  /** @throws {SystemError} */
  read(): number {
    const bytes = new Uint8Array(16);
    const count = checkErrno(`read ${ACTIVE_PATH}`, () => libc().pread(this.#file.fd, bytes, 16n, 0n));
    return Number(new TextDecoder().decode(bytes.subarray("tty".length, count)));
  }

  /** Resolves once there has been a switch since the last `read`, or `interrupt`, or after the time. -1 is no limit. */
  async changed(timeoutMs: number): Promise<void> {
    const entries = Struct.zeroed(2 * V.pollfd.sizeof);
    [[this.#file.fd, V.POLLPRI], [this.#wake.fd, V.POLLIN]].forEach(([fd, events], index) => {
      entries.setI32(index * V.pollfd.sizeof + V.pollfd.fd, fd);
      entries.setI16(index * V.pollfd.sizeof + V.pollfd.events, events);
    });
    await libc().poll(entries.view, 2n, timeoutMs);
  }

  /** Ends this wait and every later one. */
  interrupt(): void {
    signalEvent(this.#wake.fd);
  }

  [Symbol.dispose](): void {
    this.#owned.dispose();
  }
}

function openControllingTerminal(): Descriptor | null {
  try {
    return Descriptor.open("/dev/tty", "read");
  } catch (error) {
    if (error instanceof SystemError) return null;
    throw error;
  }
}

/**
 * Has the kernel hold each switch away from the controlling terminal until `allowSwitch` (VT_PROCESS).
 * The kernel undoes this by itself when it finds that the process has died.
 */
export class SwitchRequests implements Disposable {
  /** The signal for a switch request. Handle it before `claim`, or it kills the process. */
  static readonly SIGNAL = "SIGUSR2";

  private constructor(private readonly terminal: Descriptor) {}

  /** Null unless the terminal is a virtual one in text mode: in graphics mode it is a desktop's. */
  static claim(): SwitchRequests | null {
    using owned = new DisposableStack();
    const terminal = owned.use(openControllingTerminal());
    if (!terminal) return null;
    const requests = new SwitchRequests(terminal);
    const mode = Struct.zeroed(4);
    if (libc().ioctl(requests.terminal.fd, BigInt(V.KDGETMODE), mode.pointer) < 0) return null;
    if (mode.i32(0) !== V.KD_TEXT || !requests.#setMode(V.VT_PROCESS)) return null;
    owned.move();
    return requests;
  }

  /** A switch back sends no signal: watch `ActiveTerminal` for it. */
  #setMode(mode: number): boolean {
    const request = Struct.zeroed(V.vt_mode.sizeof);
    request.view.setInt8(V.vt_mode.mode, mode);
    request.setI16(V.vt_mode.relsig, V.SIGUSR2);
    return libc().ioctl(this.terminal.fd, BigInt(V.VT_SETMODE), request.pointer) >= 0;
  }

  /** Does nothing if no switch is waiting. */
  allowSwitch(): void {
    libc().ioctlNumber(this.terminal.fd, BigInt(V.VT_RELDISP), 1n);
  }

  [Symbol.dispose](): void {
    // A change of mode would forget a switch that is waiting.
    this.allowSwitch();
    this.#setMode(V.VT_AUTO);
    this.terminal[Symbol.dispose]();
  }
}
