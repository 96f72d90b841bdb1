// What each key does, whichever device it is on, when no menu has a use for it.
import { SerialQueue } from "../../pipeline/base/serial_queue.ts";
import type { Caller } from "./http_access.ts";
import { CommandError, type Reply } from "./results.ts";
import type { CommandCall } from "./schemas.ts";

/** A digit is part of a channel's number. */
export const KEY_COMMANDS: Record<string, CommandCall> = {
  up: { name: "channel", args: { channel: "+" } },
  down: { name: "channel", args: { channel: "-" } },
  channelup: { name: "channel", args: { channel: "+" } },
  channeldown: { name: "channel", args: { channel: "-" } },
  back: { name: "channel", args: { channel: "last" } },
  last: { name: "channel", args: { channel: "last" } },
  left: { name: "skip", args: { seconds: -10 } },
  right: { name: "skip", args: { seconds: 10 } },
  green: { name: "skip", args: { seconds: -60 } },
  yellow: { name: "skip", args: { seconds: 60 } },
  red: { name: "record" },
  blue: { name: "show", args: { page: "recordings" } },
  ok: { name: "show", args: { page: "menu" } },
  menu: { name: "show", args: { page: "menu" } },
  guide: { name: "show", args: { page: "guide" } },
  list: { name: "show", args: { page: "channels" } },
  recordings: { name: "show", args: { page: "recordings" } },
  subtitles: { name: "show", args: { page: "subtitles" } },
  text: { name: "show", args: { page: "teletext" } },
  audio: { name: "show", args: { page: "audio" } },
  info: { name: "info" },
  play: { name: "play" },
  pause: { name: "pause" },
  stop: { name: "stop" },
  forward: { name: "forward" },
  backward: { name: "backward" },
  live: { name: "live" },
  volumeup: { name: "volume", args: { change: 5 } },
  volumedown: { name: "volume", args: { change: -5 } },
  mute: { name: "mute" },
  fit: { name: "fit" },
  record: { name: "record" },
  mark: { name: "mark", args: { action: "toggle" } },
  next: { name: "mark", args: { action: "next" } },
  previous: { name: "mark", args: { action: "previous" } },
  sleep: { name: "sleep", args: { choice: "next" } },
  power: { name: "quit" },
};

/** A number is taken as complete after this long, or at OK. */
const NUMBER_WAIT_MS = 1500;
const MAX_DIGITS = 7;

export interface KeyContext {
  /** True if the key was for something on the screen. */
  offer?(key: string, caller?: Caller): Promise<boolean>;
  /** A command that suits the moment better than the key's usual one. */
  commandFor?(key: string, caller?: Caller): CommandCall | undefined;
  showDigits?(digits: string): void;
}

export class KeyPad implements Disposable {
  #digits = "";
  #timer: ReturnType<typeof setTimeout> | undefined;
  readonly #presses = new SerialQueue();

  constructor(
    private readonly execute: (call: CommandCall, caller?: Caller) => Promise<Reply>,
    private readonly context: KeyContext = {},
  ) {}

  /** Gives nothing for a key that runs no command. */
  async press(key: string, caller?: Caller): Promise<Reply | undefined> {
    if (!/^\d$/.test(key) && !Object.hasOwn(KEY_COMMANDS, key)) {
      throw new CommandError(
        "unknown-key",
        `There is no key "${key}": choose a digit or one of ${Object.keys(KEY_COMMANDS).join(", ")}`,
      );
    }
    // A key waits for the page that the one before opens, but never for a tuner.
    const { reply } = await this.#presses.run(async () => {
      const call = await this.#commandOf(key, caller);
      const reply = call ? this.execute(call, caller) : undefined;
      if (call?.name === "show") await reply;
      // In an object, so that the queue does not wait for it.
      return { reply };
    });
    return await reply;
  }

  async #commandOf(key: string, caller?: Caller): Promise<CommandCall | null> {
    const digits = this.#digits;
    clearTimeout(this.#timer);
    if (digits) this.#setDigits("");
    else if (await this.context.offer?.(key, caller)) return null;
    if (/^\d$/.test(key)) {
      this.#setDigits((digits + key).slice(-MAX_DIGITS));
      this.#timer = setTimeout(() => this.press("ok", caller), NUMBER_WAIT_MS);
      return null;
    }
    if (digits && key === "ok") return { name: "channel", args: { channel: Number(digits) } };
    return digits && key === "back" ? null : this.context.commandFor?.(key, caller) ?? KEY_COMMANDS[key];
  }

  #setDigits(digits: string): void {
    this.#digits = digits;
    this.context.showDigits?.(digits);
  }

  [Symbol.dispose](): void {
    clearTimeout(this.#timer);
  }
}
