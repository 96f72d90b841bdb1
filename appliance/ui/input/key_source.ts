// One input device that Yagi listens to.
import type { InputAbilities, InputDevice, KeyEvent } from "../../../ffi/evdev.ts";
import { characterOf, codesOf, type Meaning } from "./key_meanings.ts";
import { KeyRepeat } from "./key_repeat.ts";

export interface KeyListener {
  onKey(name: string, isRepeat: boolean, bus: InputAbilities["bus"]): void;
  /** Offered what a keyboard types. If it returns true, the key means nothing else. */
  onText?(text: string): boolean;
  /** For a key that the settings map to a command. */
  onCommand(line: string): void;
}

export interface KeySourceOptions extends InputAbilities {
  meanings: Map<number, Meaning>;
  isKeyboard: boolean;
  /** Whether the virtual console that Yagi started on is the one in front. */
  isInFront(): boolean;
  listener: KeyListener;
}

const MODIFIERS = codesOf("LEFTCTRL RIGHTCTRL LEFTALT RIGHTALT");
const SHIFTS = codesOf("LEFTSHIFT RIGHTSHIFT");

/**
 * A key goes either to Yagi or to the console, never to both. A keyboard is lent to the console from Ctrl or Alt
 * until all its keys are up, and for as long as another console is in front.
 */
export class KeySource {
  readonly #repeat = new KeyRepeat();
  readonly #heldShifts = new Set<number>();
  #grabbed = false;

  constructor(readonly device: InputDevice, private readonly options: KeySourceOptions) {}

  /** When `serve` must next be called, even if the device has no events. */
  get dueMs(): number {
    // A device's own repeats are surer: infrared and CEC report a release up to half a second late.
    return this.options.repeatsByItself ? Infinity : this.#repeat.dueMs;
  }

  /** Grabs the device, unless the console has seen a key go down and must yet see it come up. */
  async take(): Promise<void> {
    const { isKeyboard, isInFront } = this.options;
    if (isKeyboard && (!isInFront() || (await this.device.heldKeys()).size)) return;
    this.#grabbed = await this.device.grab(true);
  }

  /** After a switch of console, so that the very next key goes to the right side. */
  async followConsole(): Promise<void> {
    if (!this.options.isKeyboard) return;
    if (!this.#grabbed) await this.take();
    else if (!this.options.isInFront()) await this.#lend();
  }

  /** False if the device has gone. */
  async serve(): Promise<boolean> {
    const events = this.device.readKeys();
    if (!events) return false;
    if (events.length && this.options.isKeyboard && !this.#grabbed) {
      await this.take();
      return true;
    }
    for (const event of events) {
      if (this.#isForConsole(event)) {
        await this.#lend();
        return true;
      }
      this.#onKeyEvent(event);
    }
    // Only after the whole batch, so that a key that is already up does not repeat.
    const mayRepeat = !this.options.repeatsByItself || events.some(({ action }) => action === "repeat");
    const repeated = mayRepeat && this.#repeat.take(performance.now());
    if (repeated) this.options.listener.onKey(repeated, true, this.options.bus);
    if (events.length && !this.#grabbed) await this.take();
    return true;
  }

  #isForConsole({ code, action }: KeyEvent): boolean {
    const { isKeyboard, isInFront } = this.options;
    return isKeyboard && action === "press" && (MODIFIERS.includes(code) || !isInFront());
  }

  async #lend(): Promise<void> {
    this.#repeat.release();
    this.#heldShifts.clear();
    this.#grabbed = false;
    await this.device.grab(false);
    const held = await this.device.heldKeys();
    const modifiers = MODIFIERS.filter((code) => held.has(code));
    // The C of a quick Ctrl-C may be down already.
    for (const code of new Set([...modifiers, ...held])) this.device.pressAgain(code);
    if (!held.size) await this.take();
  }

  #onKeyEvent({ code, action }: KeyEvent): void {
    if (action === "lost") this.#repeat.release();
    if (action === "release") this.#repeat.release(code);
    if (action === "lost") this.#heldShifts.clear();
    if (action === "release") this.#heldShifts.delete(code);
    if (action !== "press") return;
    if (SHIFTS.includes(code)) this.#heldShifts.add(code);
    const { meanings, listener, isKeyboard } = this.options;
    const text = isKeyboard && characterOf(code, this.#heldShifts.size > 0);
    const meaning = meanings.get(code);
    this.#repeat.release();
    if ((text && listener.onText?.(text)) || !meaning) return;
    if ("command" in meaning) return listener.onCommand(meaning.command);
    this.#repeat.press(code, meaning.key, performance.now());
    listener.onKey(meaning.key, false, this.options.bus);
  }
}
