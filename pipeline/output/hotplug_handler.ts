// Handles hotplug: there is always a screen to show pictures on, real or simulated.
import { SystemError } from "../../ffi/errors.ts";
import type { FrameView } from "../../ffi/ffmpeg/frame.ts";
import { monotonicUs } from "../../ffi/libc.ts";
import { YagiError } from "../base/errors.ts";
import type { SharedStateFor } from "../threads/shared_state.ts";
import type { OutputSettings, Reporter } from "../threads/messages.ts";
import type { OverlayImage } from "../threads/overlay_buffer.ts";
import type { Size } from "../base/geometry.ts";
import { KmsScreen } from "./kms/kms_screen.ts";
import type { Screen, View } from "./screen.ts";
import { SimulatedScreen } from "./simulated_screen.ts";
import { desktops, windowOrKms } from "./window/desktop.ts";
import { WindowScreen } from "./window/window_screen.ts";

const RETRY_US = 500_000;
const NO_SIZE: Size = { width: 0, height: 0 };

/** While there is no display, pictures go to a simulated one, so that the sound and the clock go on. */
export class HotplugHandler implements Disposable {
  readonly #standIn = new SimulatedScreen();
  #display: Screen | null = null;
  /** A display that is lost or missing is waited for, and is not an error. */
  #patient: boolean;
  #trouble = "";
  #checkAtUs = Infinity;
  #pastChanges = 0;
  #isSuspended = false;

  /** @throws {YagiError} if there is no display, and it is not to be waited for. */
  constructor(
    private outputs: OutputSettings,
    private readonly shared: SharedStateFor<"display">,
    private readonly report: Reporter,
  ) {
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

  /** Nothing while the display is away. */
  get size(): Size {
    return this.outputs.display === "none" ? this.#standIn.size : this.#display?.size ?? NO_SIZE;
  }

  get overlaySize(): Size {
    return this.#display?.overlaySize ?? this.size;
  }

  /** Grows whenever the overlay has been lost. */
  get changes(): number {
    return this.#pastChanges + (this.#display?.overlayLosses ?? 0);
  }

  get mayRotate(): boolean {
    return this.#display?.mayRotate ?? false;
  }

  get isSuspended(): boolean {
    return this.#isSuspended;
  }

  get untilCheckMs(): number {
    return Math.max(0, this.#checkAtUs - monotonicUs()) / 1000;
  }

  /** Call between flips, before `check`. */
  changeMode(outputs: OutputSettings): void {
    this.outputs = outputs;
    if (!(this.#display instanceof KmsScreen)) return;
    this.#display.changeMode(outputs);
    this.#checkAtUs = 0;
  }

  /** Call between flips. True if the picture has to be prepared and shown again, as on a new display. */
  check(): boolean {
    this.#followSuspension();
    if (monotonicUs() < this.#checkAtUs) return false;
    const before = this.#display;
    this.#attempt(() => {
      if (this.#display?.isCurrent()) return;
      this.#close();
      this.#display = this.#open();
    });
    this.#checkAtUs = monotonicUs() + (this.#display?.checkIntervalUs ?? RETRY_US);
    return this.#display !== null && (this.#display !== before || this.#display.needsRedraw?.() === true);
  }

  #followSuspension(): void {
    if (this.#isSuspended === Boolean(this.shared.main.displaySuspended)) return;
    this.#isSuspended = !this.#isSuspended;
    if (this.outputs.display === "none") return;
    this.#checkAtUs = this.#isSuspended ? Infinity : 0;
    // The program that had the display may be slow to give it back.
    this.#patient = true;
    this.#close();
  }

  #open(): Screen {
    const { display = "auto" } = this.outputs;
    const openWindow = (): Screen => new WindowScreen(this.report);
    if (display === "window") return openWindow();
    if (display === "kms" || !desktops().length) return this.#openKms();
    return windowOrKms(openWindow, () => this.#openKms(), this.report);
  }

  #openKms(): Screen {
    const screen = new KmsScreen(this.outputs, (message) => this.report({ type: "notice", message }));
    this.shared.display.cardNumber = Number(/\d+$/.exec(screen.output.card.path));
    this.shared.display.connectorId = screen.output.connector.id;
    const modes = screen.output.connector.modes
      .map(({ width, height, interlaced, refreshHz }) => ({ width, height, interlaced, refreshHz }));
    this.report({ type: "modes", modes });
    return screen;
  }

  /** False if it has to be blended into the pictures. */
  setOverlay(overlay: OverlayImage): boolean | "unfinished" {
    return this.#display ? this.#display.setOverlay?.(overlay) ?? false : true;
  }

  /** As `Screen.prepare`. */
  prepare(picture: FrameView, view: View): void {
    this.#attempt(() => this.#display?.prepare(picture, view));
    if (this.outputs.display === "none") this.#standIn.prepare(picture, view);
  }

  commit(): void {
    this.#attempt(() => this.#display?.commit());
    if (!this.#display) this.#standIn.commit();
  }

  awaitFlipUs(): number {
    const vblankUs = this.#attempt(() => this.#display?.awaitFlipUs());
    if (vblankUs === undefined) return this.#standIn.awaitFlipUs();
    this.#patient = true;
    this.#trouble = "";
    return vblankUs;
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
    if (!this.#display) return;
    this.#pastChanges = this.changes + 1;
    this.#display[Symbol.dispose]();
    this.#display = null;
  }

  [Symbol.dispose](): void {
    this.#close();
    this.#standIn[Symbol.dispose]();
  }
}
