// A real display, driven by atomic commits.
import { AtomicRequest, FlipEvents } from "../../../ffi/drm/atomic.ts";
import type { Mode } from "../../../ffi/drm/card.ts";
import { fourccOf, isLinear, layoutOf, type PrimeImage } from "../../../ffi/drm/prime_buffers.ts";
import { SystemError } from "../../../ffi/errors.ts";
import type { FrameView } from "../../../ffi/ffmpeg/frame.ts";
import { isPrime, primeImageOf } from "../../../ffi/ffmpeg/prime_frame.ts";
import { lightLevelsOf } from "../../../ffi/ffmpeg/side_data.ts";
import { YagiError } from "../../base/errors.ts";
import type { OutputSettings } from "../../threads/messages.ts";
import type { OverlayImage } from "../../threads/overlay_buffer.ts";
import { framePicture, type Framing, sameSize, type Size, whole } from "../../base/geometry.ts";
import { rotateArea, rotateSize, type Rotation } from "../../base/rotation.ts";
import { isDeep, type PictureShape, sameShape, shapeOf } from "../picture_shape.ts";
import { HardwareFrameRefused, RotationRefused, type Screen, type View } from "../screen.ts";
import {
  describePlaneConfiguration,
  type Device,
  overlayPlanesAbove,
  type PlaneConfiguration,
  planeConfigurationsFor,
  type Scaling,
} from "./plane_configurations.ts";
import { findOutput, type Output } from "./find_output.ts";
import { ModeSelector } from "./mode_selector.ts";
import { OverlayPlane, scaledOverlaySize } from "./overlay_plane.ts";
import { PictureBuffers } from "./picture_buffers.ts";
import { placeBuffer, placePicture, stackPlanes, turnOff } from "./placement.ts";
import { rotationBitsOf } from "./plane_rotation.ts";
import { restoreOutput } from "./restore.ts";
import { type Colours, coloursFor, describeSignal, Signal } from "./signal.ts";

/** Each try costs a copy, and software rotation always works. */
const MAX_ROTATED_COPY_TRIES = 2;

/** A way of showing pictures that the device has agreed to, and the pictures that it is for. */
interface Plan extends Framing {
  signal: Signal;
  configuration: PlaneConfiguration;
  shape: PictureShape;
  primeLayout: string | null;
}

function rotating(configurations: PlaneConfiguration[], rotation: Rotation): PlaneConfiguration[] {
  return configurations.filter(({ plane }) => rotationBitsOf(plane, rotation) !== null)
    .filter(({ format }, index) => format === "prime" || index < MAX_ROTATED_COPY_TRIES)
    .map((configuration) => ({ ...configuration, rotation }));
}

export class KmsScreen implements Screen {
  /** Not every change of a connector raises an event, so it is polled. */
  readonly checkIntervalUs: number = 500_000;
  readonly mayRotate: boolean = true;
  readonly output: Output;
  readonly #owned: DisposableStack;
  readonly #device: Device;
  readonly #request: AtomicRequest;
  readonly #flips: FlipEvents;
  readonly #modes: ModeSelector;
  readonly #buffers: PictureBuffers;
  /** What an earlier plan used, to be freed once the screen has left it. */
  readonly #retired: Disposable[] = [];
  #overlay: OverlayPlane | null = null;
  /** Until the planes have refused it in a mode of this size. */
  #scalesOverlay = true;
  #plan: Plan | null = null;
  #committedPlan: Plan | null = null;
  #framebufferId = 0;
  #described = "";
  /** Since `keepsMode` was set. The first picture of a playlist chooses the mode. */
  #hasShownPicture = false;
  #isKeepingMode = false;
  #hasNewSettings = false;
  overlayLosses = 0;

  constructor(settings: OutputSettings, private readonly notice: (message: string) => void) {
    using owned = new DisposableStack();
    this.output = findOutput(settings.connector);
    const card = owned.use(this.output.card);
    this.#device = { driver: card.driver, planes: this.output.planes };
    this.#modes = new ModeSelector(this.output, settings, notice);
    this.#request = owned.use(new AtomicRequest(card));
    this.#buffers = owned.use(new PictureBuffers(card));
    this.#flips = new FlipEvents(card);
    this.#owned = owned.move();
  }

  get refreshPeriodUs(): number {
    return 1e6 / (this.#plan?.signal.mode.refreshHz ?? NaN);
  }

  get size(): Size {
    return this.#plan?.signal.mode ?? { width: 0, height: 0 };
  }

  get overlaySize(): Size {
    return this.#scalesOverlay ? scaledOverlaySize(this.size) : this.size;
  }

  isCurrent(): boolean {
    if (this.output.isSuperseded()) return false;
    const { card, connector } = this.output;
    const { connected, failed, edid } = card.link(connector);
    return connected && (!failed || !this.#committedPlan) && edid.join() === connector.edid.join();
  }

  /** The next `prepare` chooses the mode afresh. */
  changeMode(settings: OutputSettings): void {
    this.#modes.change(settings);
    this.#hasNewSettings = true;
    this.#hasShownPicture = false;
  }

  needsRedraw(): boolean {
    const isNeeded = this.#hasNewSettings;
    this.#hasNewSettings = false;
    return isNeeded;
  }

  prepare(picture: FrameView, view: View): void {
    const image = isPrime(picture) ? primeImageOf(picture) : null;
    const plan = this.#plan;
    this.#modes.isLocked = view.keepsMode === true && this.#hasShownPicture;
    this.#isKeepingMode = view.keepsMode === true && view.picturesPerSecond > 0;
    const newMode = this.#modes.review(plan?.signal.mode ?? null, view.picturesPerSecond, picture.height);
    const fits = plan && sameShape(plan.shape, picture) && plan.primeLayout === (image && layoutOf(image)) &&
      plan.fit === view.fit && plan.activeFormat === view.activeFormat &&
      (plan.configuration.rotation ?? 0) === (view.rotation ?? 0);
    if (newMode || !fits) return this.#replan(picture, image, view, newMode ?? plan!.signal.mode);
    try {
      this.#framebufferId = this.#buffers.prepare(picture, image, plan.configuration);
    } catch (error) {
      throw image && error instanceof SystemError ? new HardwareFrameRefused(error.message) : error;
    }
  }

  /** Leaves the picture prepared. */
  #replan(picture: FrameView, image: PrimeImage | null, view: View, best: Mode): void {
    const before = this.#plan;
    const choices = coloursFor(this.output.connector, picture, lightLevelsOf(picture));
    const attempts = view.rotation
      ? [{ mode: best, scaling: "plane" as const }]
      : this.#modes.attempts(best, { canCopy: !image });
    for (const { mode, scaling } of attempts) {
      for (const colours of choices) {
        using owned = new DisposableStack();
        const signal = this.#signalFor(mode, colours, owned);
        const plan = this.#findPlan(picture, image, view, signal, scaling);
        if (!plan) continue;
        owned.move();
        if (before && before.signal !== signal) this.#retired.push(before.signal);
        this.#modes.settle(best, mode);
        return this.#adopt(plan);
      }
    }
    if (view.rotation) throw new RotationRefused();
    const refusal =
      `${this.output.card.path} refuses every way of showing ${picture.width}x${picture.height} pictures`;
    throw image
      ? new HardwareFrameRefused(refusal)
      : new YagiError("no-device", `${refusal}: use --display none`);
  }

  #signalFor(mode: Mode, colours: Colours, owner: DisposableStack): Signal {
    const current = this.#plan?.signal;
    return current?.mode === mode && current.hasColours(colours)
      ? current
      : owner.use(new Signal(this.output, mode, colours));
  }

  #findPlan(
    picture: FrameView,
    image: PrimeImage | null,
    { fit, activeFormat, rotation = 0 }: View,
    signal: Signal,
    scaling: Scaling,
  ): Plan | null {
    const framing = { fit, activeFormat };
    const upright = rotateSize(signal.mode, rotation);
    const { source, onScreen } = framePicture(picture, framing, upright);
    const wanted = {
      source,
      onScreen: rotateArea(onScreen, upright, rotation),
      encoding: picture,
      deep: isDeep(picture),
      prime: image ? { fourcc: fourccOf(image), linear: isLinear(image) } : undefined,
    };
    const all = planeConfigurationsFor(wanted, signal.mode, this.#device, scaling);
    for (const configuration of rotation ? rotating(all, rotation) : all) {
      const plan = {
        ...framing,
        signal,
        configuration,
        shape: shapeOf(picture),
        primeLayout: image && layoutOf(image),
      };
      try {
        this.#framebufferId = this.#buffers.prepare(picture, image, configuration);
        if (this.#passes(plan, null)) return plan;
      } catch (error) {
        if (!(error instanceof SystemError)) throw error;
      }
    }
    return null;
  }

  #adopt(plan: Plan): void {
    const isResized = !sameSize(this.size, plan.signal.mode);
    this.#plan = plan;
    if (isResized) {
      // The size at which it is drawn may be the same as before.
      if (this.#overlay) this.overlayLosses++;
      this.#retireOverlay();
      this.#scalesOverlay = true;
    } else if (this.#overlay && !this.#placeOverlay(this.#overlay)) this.overlayLosses++;

    const { mode: { width, height, refreshHz }, colours } = plan.signal;
    const mode = `${width}x${height} at ${Number(refreshHz.toFixed(2))} Hz`;
    const description = `Display ${this.output.card.path}, ${mode}: ${
      describePlaneConfiguration(plan.configuration, plan.shape)
    }${describeSignal(this.output.connector, colours, plan.shape)}`;
    if (description !== this.#described && !this.#modes.isProvisional) {
      this.notice(this.#described = description);
    }
  }

  setOverlay(image: OverlayImage): boolean | "unfinished" {
    const plan = this.#plan;
    if (!plan || !overlayPlanesAbove(plan.configuration, this.output.planes).length) return false;
    const overlay = this.#overlay ??= new OverlayPlane(this.output, this.overlaySize, plan.signal.mode);
    try {
      if (!overlay.draw(image)) return "unfinished";
      if (this.#placeOverlay(overlay)) return true;
    } catch (error) {
      if (!(error instanceof SystemError)) throw error;
      return false;
    }
    if (sameSize(overlay.size, overlay.screen)) return false;
    // The new `overlaySize` has it painted again, for planes that do not scale.
    this.#scalesOverlay = false;
    this.#retireOverlay();
    return true;
  }

  #retireOverlay(): void {
    if (!this.#overlay) return;
    this.#retired.push(this.#overlay);
    this.#overlay = null;
    this.#describeAgain();
  }

  /** Makes the next commit describe the whole screen, which turns off the planes that are no longer used. */
  #describeAgain(): void {
    this.#plan = { ...this.#plan! };
  }

  /** Hides the overlay if no plane will take it beside the picture. */
  #placeOverlay(overlay: OverlayPlane): boolean {
    const plan = this.#plan!;
    const before = overlay.placement?.plane;
    const planes = overlayPlanesAbove(plan.configuration, this.output.planes);
    const found = [false, true].flatMap((coversScreen) => planes.map((plane) => ({ plane, coversScreen })))
      .find((placement) => {
        overlay.placement = placement;
        return !overlay.isShown || this.#passes(plan, overlay);
      });
    overlay.placement = found ?? null;
    if (before && before !== found?.plane) this.#describeAgain();
    const lost = !found && overlay.isShown;
    if (lost) overlay.hide();
    return !lost;
  }

  #passes(plan: Plan, overlay: OverlayPlane | null): boolean {
    this.#describeWholeScreen(plan, overlay);
    return this.#request.test();
  }

  #describeWholeScreen({ signal, configuration }: Plan, overlay: OverlayPlane | null): void {
    const { crtc, planes } = this.output;
    const request = this.#request;
    const under = configuration.backdrop ? planes.find(({ type }) => type === "primary") : undefined;
    // First, as making the backdrop can fail and must not leave half a request behind.
    if (under) {
      placeBuffer(
        request,
        under,
        crtc,
        signal.backdrop.framebufferId,
        whole(signal.mode),
        whole(signal.mode),
      );
    }
    signal.describe(request);
    stackPlanes(request, configuration, planes);
    placePicture(request, crtc, this.#framebufferId, configuration);
    overlay?.describe(request);
    for (const plane of planes) {
      if (plane !== under && plane !== configuration.plane && plane !== overlay?.placement?.plane) {
        turnOff(request, plane);
      }
    }
  }

  commit(): void {
    const plan = this.#plan!;
    // The event of a commit that sets the mode can carry an earlier vblank's time, so a plain flip follows.
    const setsMode = plan.signal !== this.#committedPlan?.signal;
    const onlyFlips = plan === this.#committedPlan;
    if (!onlyFlips) {
      if (setsMode || !this.#flipTo(plan)) {
        this.#describeWholeScreen(plan, this.#overlay);
        this.#request.reconfigure({ withEvent: !setsMode });
      }
      this.#committedPlan = plan;
      for (const retired of this.#retired.splice(0)) retired[Symbol.dispose]();
    }
    if (onlyFlips || setsMode) {
      this.#request.set(plan.configuration.plane, "FB_ID", this.#framebufferId);
      if (this.#overlay?.changed) this.#overlay.describe(this.#request);
      this.#request.flip();
    }
    this.#hasShownPicture = this.#isKeepingMode;
    this.#overlay?.committed();
    this.#buffers.committed();
  }

  /** A commit that blocks would use up the time in which the next picture is to be prepared. */
  #flipTo(plan: Plan): boolean {
    // What is retired is freed straight after the commit, so it must have left the screen by then.
    if (this.#retired.length) return false;
    this.#describeWholeScreen(plan, this.#overlay);
    return this.#request.tryFlip();
  }

  awaitFlipUs(): number {
    const vblankUs = this.#flips.waitUs();
    this.#buffers.flipped();
    return vblankUs;
  }

  [Symbol.dispose](): void {
    if (this.#committedPlan) restoreOutput(this.output, this.#request);
    for (const owned of [...this.#retired.splice(0), this.#overlay, this.#plan?.signal]) {
      owned?.[Symbol.dispose]();
    }
    this.#owned.dispose();
  }
}
