// A real display, driven by atomic commits.
import { AtomicRequest, FlipEvents } from "../../../ffi/drm/atomic.ts";
import type { Mode } from "../../../ffi/drm/card.ts";
import { fourccOf, layoutOf, type PrimeImage } from "../../../ffi/drm/prime_buffers.ts";
import { SystemError } from "../../../ffi/errors.ts";
import { pixelFormatName } from "../../../ffi/ffmpeg/avutil.ts";
import type { FrameView } from "../../../ffi/ffmpeg/frame.ts";
import { isPrime, primeImageOf } from "../../../ffi/ffmpeg/prime_frame.ts";
import { YagiError } from "../../errors.ts";
import type { OutputSettings } from "../../threads/messages.ts";
import type { OverlayImage } from "../../threads/overlay_tray.ts";
import { framePicture, type Framing, type Size, whole } from "../geometry.ts";
import { type PictureShape, sameShape, shapeOf } from "../picture_shape.ts";
import { HardwareFrameRefused, type Screen, type View } from "../screen.ts";
import { type Arrangement, arrangementsFor, describeArrangement } from "./arrangements.ts";
import { findOutput, type Output } from "./find_output.ts";
import { ModeKeeper } from "./mode_keeper.ts";
import { OverlayPlane, overlayPlanesAbove } from "./overlay_plane.ts";
import { PictureBuffers } from "./picture_buffers.ts";
import { placeBuffer, placePicture, stackPlanes, turnOff } from "./placement.ts";
import { restoreOutput } from "./restore.ts";
import { type Colours, coloursFor, PLAIN_COLOURS, Signal } from "./signal.ts";

/** No box scales to 4K in software in real time, so a smaller mode is better. */
const MOST_SOFTWARE_SCALED_LINES = 1200;

/** A way of showing pictures that the device has agreed to, and the pictures that it is for. */
interface Plan extends Framing {
  signal: Signal;
  arrangement: Arrangement;
  shape: PictureShape;
  primeLayout: string | null;
}

export class KmsScreen implements Screen {
  /** Not every change of a connector raises an event, so it is looked at. */
  readonly checkIntervalUs: number = 500_000;
  readonly output: Output;
  readonly #owned: DisposableStack;
  readonly #request: AtomicRequest;
  readonly #flips: FlipEvents;
  readonly #modes: ModeKeeper;
  readonly #buffers: PictureBuffers;
  /** What an earlier plan used, to be freed once the screen has left it. */
  readonly #retired: Disposable[] = [];
  #overlay: OverlayPlane | null = null;
  #plan: Plan | null = null;
  #committedPlan: Plan | null = null;
  #framebufferId = 0;
  #described = "";
  overlayLosses = 0;

  constructor(settings: OutputSettings, private readonly notice: (message: string) => void) {
    using owned = new DisposableStack();
    this.output = findOutput(settings.connector);
    const card = owned.use(this.output.card);
    this.#modes = new ModeKeeper(this.output, settings, notice);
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

  isCurrent(): boolean {
    const { card, connector } = this.output;
    const { connected, failed, edid } = card.link(connector);
    return connected && (!failed || !this.#committedPlan) && edid.join() === connector.edid.join();
  }

  prepare(picture: FrameView, view: View): void {
    const image = isPrime(picture) ? primeImageOf(picture) : null;
    const plan = this.#plan;
    const modes = this.#modes.review(plan?.signal.mode ?? null, view.picturesPerSecond);
    const fits = plan && sameShape(plan.shape, picture) && plan.primeLayout === (image && layoutOf(image)) &&
      plan.fit === view.fit && plan.activeFormat === view.activeFormat;
    if (modes || !fits) return this.#replan(picture, image, view, modes ?? [plan!.signal.mode]);
    try {
      this.#framebufferId = this.#buffers.prepare(picture, image, plan.arrangement);
    } catch (error) {
      throw image && error instanceof SystemError ? new HardwareFrameRefused(error.message) : error;
    }
  }

  /** Leaves the picture prepared. */
  #replan(picture: FrameView, image: PrimeImage | null, framing: Framing, modes: Mode[]): void {
    const before = this.#plan;
    const hasSmallMode = modes.some(({ height }) => height <= MOST_SOFTWARE_SCALED_LINES);
    const choices = new Set([coloursFor(this.output, picture), PLAIN_COLOURS]);
    // A hardware frame is not worth a worse mode.
    for (const mode of image ? modes.slice(0, 1) : modes) {
      for (const colours of choices) {
        using owned = new DisposableStack();
        const signal = this.#signalFor(mode, colours, owned);
        const mayScale = mode.height <= MOST_SOFTWARE_SCALED_LINES || !hasSmallMode;
        const plan = this.#findPlan(picture, image, framing, signal, mayScale);
        if (!plan) continue;
        owned.move();
        if (before && before.signal !== signal) this.#retired.push(before.signal);
        return this.#adopt(plan);
      }
    }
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
    { fit, activeFormat }: Framing,
    signal: Signal,
    mayScale: boolean,
  ): Plan | null {
    const framing = { fit, activeFormat };
    const wanted = {
      ...framePicture(picture, framing, signal.mode),
      deep: /1[026](le|be)$/.test(pixelFormatName(picture.format)),
      primeFourcc: image ? fourccOf(image) : undefined,
    };
    for (const arrangement of arrangementsFor(wanted, signal.mode, this.output.planes, mayScale)) {
      const plan = {
        ...framing,
        signal,
        arrangement,
        shape: shapeOf(picture),
        primeLayout: image && layoutOf(image),
      };
      try {
        this.#framebufferId = this.#buffers.prepare(picture, image, arrangement);
        if (this.#passes(plan, null)) return plan;
      } catch (error) {
        if (!(error instanceof SystemError)) throw error;
      }
    }
    return null;
  }

  #adopt(plan: Plan): void {
    this.#plan = plan;
    const { mode: { width, height, refreshHz }, colours } = plan.signal;
    const overlay = this.#overlay;
    if (overlay && (overlay.size.width !== width || overlay.size.height !== height)) {
      this.#retired.push(overlay);
      this.#overlay = null;
    } else if (overlay && !this.#findOverlayPlane(overlay)) this.overlayLosses++;

    const hdr = colours.hdr
      ? `, in ${colours.hdr.name}`
      : plan.shape.transfer === "pq"
      ? ", but without HDR, so it looks pale"
      : "";
    const mode = `${width}x${height} at ${Number(refreshHz.toFixed(2))} Hz`;
    const description = `Display ${this.output.card.path}, ${mode}: ${
      describeArrangement(plan.arrangement, plan.shape)
    }${hdr}`;
    if (description !== this.#described && !this.#modes.isProvisional) {
      this.notice(this.#described = description);
    }
  }

  setOverlay(image: OverlayImage): boolean | "unfinished" {
    const plan = this.#plan;
    if (!plan || !overlayPlanesAbove(plan.arrangement, this.output.planes).length) return false;
    const overlay = this.#overlay ??= new OverlayPlane(this.output, plan.signal.mode);
    try {
      return overlay.draw(image) ? this.#findOverlayPlane(overlay) : "unfinished";
    } catch (error) {
      if (!(error instanceof SystemError)) throw error;
      return false;
    }
  }

  /** Hides the overlay if no plane will take it beside the picture. */
  #findOverlayPlane(overlay: OverlayPlane): boolean {
    const plan = this.#plan!;
    const before = overlay.plane;
    const found = overlayPlanesAbove(plan.arrangement, this.output.planes).find((plane) => {
      overlay.plane = plane;
      return !overlay.isShown || this.#passes(plan, overlay);
    });
    overlay.plane = found ?? null;
    // The whole screen is then described again, which turns the other plane off.
    if (before && before !== found) this.#plan = { ...plan };
    const lost = !found && overlay.isShown;
    if (lost) overlay.hide();
    return !lost;
  }

  #passes(plan: Plan, overlay: OverlayPlane | null): boolean {
    this.#describeWholeScreen(plan, overlay);
    return this.#request.test();
  }

  #describeWholeScreen({ signal, arrangement, shape }: Plan, overlay: OverlayPlane | null): void {
    const { crtc, planes } = this.output;
    const request = this.#request;
    const under = arrangement.backdrop ? planes.find(({ type }) => type === "primary") : undefined;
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
    stackPlanes(request, arrangement, planes);
    placePicture(request, crtc, this.#framebufferId, arrangement, shape);
    overlay?.describe(request);
    for (const plane of planes) {
      if (plane !== under && plane !== arrangement.plane && plane !== overlay?.plane) turnOff(request, plane);
    }
  }

  commit(): void {
    const plan = this.#plan!;
    // The event of a commit that sets the mode can bear the time of a blank from before, so a plain flip follows.
    const setsMode = plan.signal !== this.#committedPlan?.signal;
    const onlyFlips = plan === this.#committedPlan;
    if (!onlyFlips) {
      this.#describeWholeScreen(plan, this.#overlay);
      this.#request.reconfigure({ withEvent: !setsMode });
      this.#committedPlan = plan;
      for (const retired of this.#retired.splice(0)) retired[Symbol.dispose]();
    }
    if (onlyFlips || setsMode) {
      this.#request.set(plan.arrangement.plane, "FB_ID", this.#framebufferId);
      if (this.#overlay?.changed) this.#overlay.describe(this.#request);
      this.#request.flip();
    }
    this.#overlay?.committed();
    this.#buffers.committed();
  }

  awaitFlipUs(): number {
    const blankUs = this.#flips.waitUs();
    this.#buffers.flipped();
    return blankUs;
  }

  [Symbol.dispose](): void {
    if (this.#committedPlan) restoreOutput(this.output, this.#request);
    for (const owned of [...this.#retired.splice(0), this.#overlay, this.#plan?.signal]) {
      owned?.[Symbol.dispose]();
    }
    this.#owned.dispose();
  }
}
