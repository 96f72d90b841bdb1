// A real display, driven by atomic commits.
import { AtomicRequest, FlipEvents, ModeBlob } from "../../../ffi/drm/atomic.ts";
import type { Mode } from "../../../ffi/drm/card.ts";
import { DumbBuffer } from "../../../ffi/drm/dumb_buffer.ts";
import { SystemError } from "../../../ffi/errors.ts";
import type { FrameView } from "../../../ffi/ffmpeg/frame.ts";
import { YagiError } from "../../errors.ts";
import { rankModes } from "../mode_choice.ts";
import { PictureCopier } from "../picture_copier.ts";
import { type PictureShape, sameShape, shapeOf } from "../picture_shape.ts";
import type { Screen } from "../screen.ts";
import { type Arrangement, arrangementsFor, describeArrangement } from "./arrangements.ts";
import { findOutput, type Output } from "./find_output.ts";
import { restoreOutput } from "./restore.ts";
import { placeBuffer, Scanout } from "./scanout.ts";

/** No box scales to 4K in software in real time, so a smaller mode is better. */
const MOST_SOFTWARE_SCALED_LINES = 1200;

/** A mode, with what is needed to set it. */
class ModeSetting implements Disposable {
  readonly blob: ModeBlob;
  #backdrop: DumbBuffer | null = null;

  constructor(private readonly output: Output, readonly mode: Mode) {
    this.blob = new ModeBlob(output.card, mode);
  }

  /** New buffers are zeroed, which is black. */
  get backdrop(): DumbBuffer {
    return this.#backdrop ??= new DumbBuffer(this.output.card, "bgr0", this.mode.width, this.mode.height);
  }

  [Symbol.dispose](): void {
    this.#backdrop?.[Symbol.dispose]();
    this.blob[Symbol.dispose]();
  }
}

export class KmsScreen implements Screen {
  /** Not every change of a connector raises an event, so it is looked at. */
  readonly checkIntervalUs: number = 500_000;
  readonly #owned: DisposableStack;
  readonly #output: Output;
  readonly #request: AtomicRequest;
  readonly #flips: FlipEvents;
  readonly #copier: PictureCopier;
  #setting: ModeSetting | null = null;
  /** At most three: one on the screen, one committed and one prepared. */
  #scanouts: Scanout[] = [];
  #onScreen: Scanout | null = null;
  #committed: Scanout | null = null;
  #prepared: Scanout | null = null;
  /** The arrangement that was last found, and the shape that it is for. */
  #plan: { arrangement: Arrangement; shape: PictureShape } | null = null;

  constructor(private readonly notice: (message: string) => void) {
    using owned = new DisposableStack();
    this.#output = findOutput();
    const card = owned.use(this.#output.card);
    this.#request = owned.use(new AtomicRequest(card));
    this.#copier = owned.use(new PictureCopier());
    this.#flips = new FlipEvents(card);
    this.#owned = owned.move();
  }

  get refreshPeriodUs(): number {
    return 1e6 / (this.#setting?.mode.refreshHz ?? NaN);
  }

  isCurrent(): boolean {
    const { card, connector } = this.#output;
    const { connected, failed, edid } = card.link(connector);
    return connected && (!failed || !this.#onScreen) && edid.join() === connector.edid.join();
  }

  prepare(picture: FrameView, picturesPerSecond: number): void {
    if (!this.#plan || !sameShape(this.#plan.shape, picture)) {
      this.#replan(shapeOf(picture), picturesPerSecond);
    }
    const scanout = this.#prepared = this.#freeScanout();
    const { width, height } = scanout.arrangement.inBuffer;
    this.#copier.copy(picture, scanout.planes, width, height, scanout.pixelFormat);
  }

  commit(): void {
    const scanout = this.#prepared!;
    if (scanout.arrangement === this.#onScreen?.arrangement) {
      this.#request.set(scanout.arrangement.plane, "FB_ID", scanout.buffer.framebufferId);
      this.#request.flip();
    } else {
      this.#describeWholeScreen(this.#setting!, scanout);
      this.#request.reconfigure({ withEvent: true });
    }
    this.#committed = scanout;
    this.#prepared = null;
  }

  awaitFlipUs(): number {
    const blankUs = this.#flips.waitUs();
    this.#onScreen = this.#committed;
    this.#committed = null;
    return blankUs;
  }

  #freeScanout(): Scanout {
    const { arrangement, shape } = this.#plan!;
    let free: Scanout | undefined;
    this.#scanouts = this.#scanouts.filter((scanout) => {
      if (scanout === this.#onScreen || scanout === this.#committed) return true;
      if (scanout.arrangement === arrangement) free = scanout;
      else scanout[Symbol.dispose]();
      return scanout.arrangement === arrangement;
    });
    if (!free) this.#scanouts.push(free = new Scanout(this.#output.card, arrangement, shape));
    return free;
  }

  /** The mode is chosen for the first picture, and kept. */
  #replan(shape: PictureShape, picturesPerSecond: number): void {
    const { connector, crtc, card } = this.#output;
    if (this.#setting) {
      if (this.#tryToArrange(this.#setting, shape, true)) return;
    } else {
      const hasSmallMode = connector.modes.some(({ height }) => height <= MOST_SOFTWARE_SCALED_LINES);
      for (const mode of rankModes(connector.modes, crtc.mode, picturesPerSecond)) {
        using owned = new DisposableStack();
        const setting = owned.use(new ModeSetting(this.#output, mode));
        if (!this.#tryToArrange(setting, shape, mode.height <= MOST_SOFTWARE_SCALED_LINES || !hasSmallMode)) {
          continue;
        }
        this.#setting = setting;
        owned.move();
        return;
      }
    }
    const size = `${shape.width}x${shape.height}`;
    throw new YagiError(
      "no-device",
      `${card.path} refuses every way of showing ${size} pictures: use --display none`,
    );
  }

  #tryToArrange(setting: ModeSetting, shape: PictureShape, allowSoftwareScaling: boolean): boolean {
    const { card, planes } = this.#output;
    const { width, height, refreshHz } = setting.mode;
    for (const arrangement of arrangementsFor(shape, setting.mode, planes, allowSoftwareScaling)) {
      if (!this.#passesTest(setting, arrangement, shape)) continue;
      this.#plan = { arrangement, shape };
      const mode = `${width}x${height} at ${Number(refreshHz.toFixed(2))} Hz`;
      this.notice(`Display ${card.path}, ${mode}: ${describeArrangement(arrangement, shape)}`);
      return true;
    }
    return false;
  }

  #passesTest(setting: ModeSetting, arrangement: Arrangement, shape: PictureShape): boolean {
    try {
      using trial = new Scanout(this.#output.card, arrangement, shape);
      this.#describeWholeScreen(setting, trial);
      return this.#request.test();
    } catch (error) {
      if (error instanceof SystemError) return false;
      throw error;
    }
  }

  #describeWholeScreen(setting: ModeSetting, scanout: Scanout): void {
    const { connector, crtc, planes } = this.#output;
    const request = this.#request;
    const under = scanout.arrangement.backdrop ? planes.find(({ type }) => type === "primary") : undefined;
    // First, as making the backdrop can fail and must not leave half a request behind.
    if (under) {
      placeBuffer(request, under, crtc, setting.backdrop, setting.mode, { ...setting.mode, x: 0, y: 0 });
    }
    request.set(connector, "CRTC_ID", crtc.id);
    request.set(connector, "link-status", "Good");
    request.set(crtc, "MODE_ID", setting.blob.id);
    request.set(crtc, "ACTIVE", 1);
    scanout.place(request, crtc);
    for (const plane of planes.filter((plane) => plane !== under && plane !== scanout.arrangement.plane)) {
      request.set(plane, "FB_ID", 0);
      request.set(plane, "CRTC_ID", 0);
    }
  }

  [Symbol.dispose](): void {
    if (this.#onScreen || this.#committed) restoreOutput(this.#output, this.#request);
    for (const scanout of this.#scanouts.splice(0)) scanout[Symbol.dispose]();
    this.#setting?.[Symbol.dispose]();
    this.#owned.dispose();
  }
}
