// What each key does, whichever device it is on, when no menu has a use for it.

/** A digit is part of a channel's number. */
export const KEY_COMMANDS: Record<string, string> = {
  up: "channel +",
  down: "channel -",
  channelup: "channel +",
  channeldown: "channel -",
  back: "channel last",
  last: "channel last",
  left: "skip -10",
  right: "skip 10",
  green: "skip -60",
  yellow: "skip 60",
  red: "record",
  blue: "show recordings",
  ok: "show menu",
  menu: "show menu",
  guide: "show guide",
  list: "show channels",
  recordings: "show recordings",
  subtitles: "show subtitles",
  audio: "show audio",
  info: "info",
  play: "play",
  pause: "pause",
  stop: "stop",
  forward: "forward",
  backward: "backward",
  live: "live",
  volumeup: "volume +5",
  volumedown: "volume -5",
  mute: "mute",
  fit: "fit",
  record: "record",
  mark: "mark",
  next: "mark next",
  previous: "mark previous",
  power: "quit",
};

/** A number is taken as complete after this long, or at OK. */
const NUMBER_WAIT_MS = 1500;
const MAX_DIGITS = 5;

export interface KeyContext {
  /** True if the key was for something on the screen. */
  offer?(key: string): Promise<boolean>;
  /** A command that suits the moment better than the key's usual one. */
  commandFor?(key: string): string | undefined;
  showDigits?(digits: string): void;
}

export class KeyPad<Result> implements Disposable {
  #digits = "";
  #timer: ReturnType<typeof setTimeout> | undefined;
  #turn: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly execute: (line: string) => Promise<Result>,
    private readonly context: KeyContext = {},
  ) {}

  /** Gives nothing for a key that runs no command. */
  async press(key: string): Promise<Result | undefined> {
    if (!/^\d$/.test(key) && !Object.hasOwn(KEY_COMMANDS, key)) {
      throw new Error(
        `There is no key "${key}": choose a digit or one of ${Object.keys(KEY_COMMANDS).join(", ")}`,
      );
    }
    // A key waits for the page that the one before opens, but never for a tuner.
    const taken = this.#turn.then(async () => {
      const line = await this.#commandOf(key);
      const result = line === null ? undefined : this.execute(line);
      if (line?.startsWith("show ")) await result;
      return { result };
    });
    this.#turn = taken.catch(() => {});
    return (await taken).result;
  }

  async #commandOf(key: string): Promise<string | null> {
    const digits = this.#digits;
    clearTimeout(this.#timer);
    if (digits) this.#setDigits("");
    else if (await this.context.offer?.(key)) return null;
    if (/^\d$/.test(key)) {
      this.#setDigits((digits + key).slice(-MAX_DIGITS));
      this.#timer = setTimeout(() => this.press("ok"), NUMBER_WAIT_MS);
      return null;
    }
    if (digits && key === "ok") return `channel ${Number(digits)}`;
    return digits && key === "back" ? null : this.context.commandFor?.(key) ?? KEY_COMMANDS[key];
  }

  #setDigits(digits: string): void {
    this.context.showDigits?.(this.#digits = digits);
  }

  [Symbol.dispose](): void {
    clearTimeout(this.#timer);
  }
}
