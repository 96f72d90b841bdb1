// Linux's input devices. Opening, closing and ungrabbing one can each sleep, so they run on another thread.
import { Device } from "./device.ts";
import I from "./layouts/input_1.json" with { type: "json" };
import { Errno, read, write } from "./libc.ts";
import { Struct } from "./memory.ts";

/** By the kernel's names, such as KEY_OK and BTN_SOUTH. */
export const KEY_CODES = Object.fromEntries(
  Object.entries(I).filter(([name]) => /^(KEY|BTN)_/.test(name)),
) as Record<string, number>;
export const HIGHEST_KEY_CODE: number = I.CODE_BITS - 1;

const ACTIONS = ["release", "press", "repeat"] as const;
const EVENTS_PER_READ = 64;

export interface KeyEvent {
  code: number;
  /** "lost" stands for events that overflowed the kernel's queue. */
  action: typeof ACTIONS[number] | "lost";
}

export interface InputAbilities {
  keys: Set<number>;
  repeatsByItself: boolean;
  bus: "usb" | "bluetooth" | "cec" | "other";
}

export class InputDevice implements AsyncDisposable {
  readonly #events = new Uint8Array(EVENTS_PER_READ * I.input_event.sizeof);

  private constructor(private readonly device: Device) {}

  /** @throws {SystemError} */
  static async open(path: string): Promise<InputDevice> {
    return new InputDevice(await Device.open(path, "read-write"));
  }

  get fd(): number {
    return this.device.fd;
  }

  /** Empty if the device has gone. */
  async #bits(request: number): Promise<Set<number>> {
    const answer = Struct.zeroed(I.CODE_BITS_BYTES);
    await this.device.ioctl(request, answer);
    const bytes = answer.copyBytes(0, I.CODE_BITS_BYTES);
    return new Set(Array(I.CODE_BITS).keys().filter((bit) => bytes[bit >> 3] >> (bit & 7) & 1));
  }

  async abilities(): Promise<InputAbilities> {
    const id = Struct.zeroed(I.input_id.sizeof);
    await this.device.ioctl(I.EVIOCGID, id);
    const buses = { [I.BUS_USB]: "usb", [I.BUS_BLUETOOTH]: "bluetooth", [I.BUS_CEC]: "cec" } as const;
    return {
      keys: await this.#bits(I.EVIOCGBIT_KEYS),
      repeatsByItself: (await this.#bits(I.EVIOCGBIT_TYPES)).has(I.EV_REP),
      bus: buses[id.u16(I.input_id.bustype)] ?? "other",
    };
  }

  heldKeys(): Promise<Set<number>> {
    return this.#bits(I.EVIOCGKEY_HELD);
  }

  /** While it is grabbed, no other program gets its events. False if another has grabbed it. */
  grab(wanted: boolean): Promise<boolean> {
    return this.device.ioctl(I.EVIOCGRAB, Number(wanted));
  }

  /** The pending events, or null if the device has gone. */
  readKeys(): KeyEvent[] | null {
    const keys: KeyEvent[] = [];
    const view = new DataView(this.#events.buffer);
    while (true) {
      const count = read(this.fd, this.#events);
      if (count <= 0) return count === -Errno.EAGAIN ? keys : null;
      for (let at = 0; at < count; at += I.input_event.sizeof) {
        const type = view.getUint16(at + I.input_event.type, true);
        const code = view.getUint16(at + I.input_event.code, true);
        const action = ACTIONS[view.getInt32(at + I.input_event.value, true)] ?? "press";
        if (type === I.EV_KEY) keys.push({ code, action });
        else if (type === I.EV_SYN && code === I.SYN_DROPPED) keys.push({ code: 0, action: "lost" });
      }
    }
  }

  /** Injects a press of a held key for all readers. The kernel passes on only changes, so a release goes first. */
  pressAgain(code: number): void {
    // Each key is followed by an event of zeros, which is SYN_REPORT.
    const view = new DataView(new ArrayBuffer(4 * I.input_event.sizeof));
    for (const value of [0, 1]) {
      const at = 2 * value * I.input_event.sizeof;
      view.setUint16(at + I.input_event.type, I.EV_KEY, true);
      view.setUint16(at + I.input_event.code, code, true);
      view.setInt32(at + I.input_event.value, value, true);
    }
    write(this.fd, new Uint8Array(view.buffer));
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.device[Symbol.asyncDispose]();
  }
}
