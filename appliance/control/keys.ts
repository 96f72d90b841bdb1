// What each key does, whichever device it is on.

/** A digit is part of a channel's number. */
export const KEY_COMMANDS: Record<string, string> = {
  up: "channel +",
  down: "channel -",
  back: "channel last",
  left: "skip -10",
  right: "skip 10",
  green: "skip -60",
  yellow: "skip 60",
  ok: "status",
  play: "play",
  pause: "pause",
  stop: "stop",
  forward: "forward",
  backward: "backward",
  live: "live",
  volumeup: "volume +5",
  volumedown: "volume -5",
  mute: "mute",
  audio: "audio",
  record: "record",
  mark: "mark",
  next: "mark next",
  previous: "mark previous",
  power: "quit",
};

/** A number is taken as complete after this long, or at OK. */
const NUMBER_WAIT_MS = 1500;
const MOST_DIGITS = 5;

export class KeyPad<Result> implements Disposable {
  #digits = "";
  #timer: ReturnType<typeof setTimeout> | undefined;

  constructor(private readonly execute: (line: string) => Promise<Result>) {}

  /** Gives nothing for a digit. */
  press(key: string): Promise<Result> | undefined {
    clearTimeout(this.#timer);
    const digits = this.#digits;
    this.#digits = "";
    if (/^\d$/.test(key)) {
      this.#digits = (digits + key).slice(-MOST_DIGITS);
      this.#timer = setTimeout(() => this.press("ok"), NUMBER_WAIT_MS);
      return undefined;
    }
    if (key === "ok" && digits) return this.execute(`channel ${Number(digits)}`);
    if (Object.hasOwn(KEY_COMMANDS, key)) return this.execute(KEY_COMMANDS[key]);
    throw new Error(
      `There is no key "${key}": choose a digit or one of ${Object.keys(KEY_COMMANDS).join(", ")}`,
    );
  }

  [Symbol.dispose](): void {
    clearTimeout(this.#timer);
  }
}
