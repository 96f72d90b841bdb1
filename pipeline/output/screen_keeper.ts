// Keeps a screen to show pictures on, while the television comes and goes.
import { SystemError } from "../../ffi/errors.ts";
import type { FrameView } from "../../ffi/ffmpeg/frame.ts";
import { monotonicUs } from "../../ffi/libc.ts";
import { YagiError } from "../errors.ts";
import type { OutputSettings, Reporter } from "../threads/messages.ts";
import { KmsScreen } from "./kms/kms_screen.ts";
import type { Screen } from "./screen.ts";
import { SimulatedScreen } from "./simulated_screen.ts";

const RETRY_US = 500_000;

/** While there is no display, pictures go to a simulated one, so that the sound and the clock go on. */
export class ScreenKeeper implements Disposable {
  readonly #standIn = new SimulatedScreen();
  #display: Screen | null = null;
  /** Losing the display, or not finding it, is waited out. */
  #patient: boolean;
  #trouble = "";
  #checkAtUs = Infinity;

  /** @throws {YagiError} if there is no display, and it is not to be waited for. */
  constructor(private readonly outputs: OutputSettings, private readonly report: Reporter) {
    this.#patient = outputs.waitForOutputs ?? false;
    if (outputs.display === "none") return;
    this.#checkAtUs = 0;
    try {
      this.check();
    } catch (error) {
      this[Symbol.dispose]();
      throw error;
    }
  }

  get refreshPeriodUs(): number {
    return (this.#display ?? this.#standIn).refreshPeriodUs;
  }

  get untilCheckMs(): number {
    return Math.max(0, this.#checkAtUs - monotonicUs()) / 1000;
  }

  /** Call between flips. True if there is a new display, on which nothing has been prepared. */
  check(): boolean {
    if (monotonicUs() < this.#checkAtUs) return false;
    const before = this.#display;
    this.#attempt(() => {
      if (this.#display?.isCurrent()) return;
      this.#close();
      this.#display = new KmsScreen((message) => this.report({ type: "notice", message }));
    });
    this.#checkAtUs = monotonicUs() + (this.#display?.checkIntervalUs ?? RETRY_US);
    return this.#display !== null && this.#display !== before;
  }

  prepare(picture: FrameView, picturesPerSecond: number): void {
    this.#attempt(() => this.#display?.prepare(picture, picturesPerSecond));
    if (this.outputs.display === "none") this.#standIn.prepare(picture, picturesPerSecond);
  }

  commit(): void {
    this.#attempt(() => this.#display?.commit());
    if (!this.#display) this.#standIn.commit();
  }

  awaitFlipUs(): number {
    const blankUs = this.#attempt(() => this.#display?.awaitFlipUs());
    if (blankUs === undefined) return this.#standIn.awaitFlipUs();
    this.#patient = true;
    this.#trouble = "";
    return blankUs;
  }

  #attempt<T>(action: () => T): T | undefined {
    try {
      return action();
    } catch (error) {
      if (!this.#patient || !(error instanceof YagiError || error instanceof SystemError)) throw error;
      this.#close();
      this.#standIn.commit();
      const cause = error instanceof YagiError && error.code === "no-device"
        ? error.message.split(": ")[0]
        : error.message;
      if (cause !== this.#trouble) {
        this.report({ type: "warning", message: `${cause}; waiting for the display` });
      }
      this.#trouble = cause;
    }
  }

  #close(): void {
    this.#display?.[Symbol.dispose]();
    this.#display = null;
  }

  [Symbol.dispose](): void {
    this.#close();
    this.#standIn[Symbol.dispose]();
  }
}
