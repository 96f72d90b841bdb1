// A window on an X or Wayland desktop.
import type { FrameView } from "../../../ffi/ffmpeg/frame.ts";
import { isPrime } from "../../../ffi/ffmpeg/prime_frame.ts";
import { monotonicUs } from "../../../ffi/libc.ts";
import { Renderer } from "../../../ffi/sdl/renderer.ts";
import type { SdlWindow } from "../../../ffi/sdl/window.ts";
import type { Reporter } from "../../threads/messages.ts";
import { MAX_OVERLAY_PIXELS, type OverlayImage } from "../../threads/overlay_buffer.ts";
import { screenAspect, type Size } from "../../base/geometry.ts";
import { HardwareFrameRefused, type Screen, type View } from "../screen.ts";
import { openWindow } from "./desktop.ts";
import { OverlayTexture } from "./overlay_texture.ts";
import { PictureTexture } from "./picture_texture.ts";
import { keysOf, textOf, togglesFullScreen } from "./window_keys.ts";
import { WindowPacer } from "./window_pacer.ts";

const LEAST_SIDE = 16;

/** Even, of at most `maxPixels`, and never a size that would be taken for a television's with oblong pixels. */
export function usableSize(drawable: Size, maxPixels: number = Infinity): Size {
  const scale = Math.min(1, Math.sqrt(maxPixels / (drawable.width * drawable.height)));
  const side = (pixels: number): number => Math.max(LEAST_SIDE, pixels * scale & ~1);
  const [width, height] = [side(drawable.width), side(drawable.height)];
  return { width, height: screenAspect({ width, height }) === width / height ? height : height - 2 };
}

export class WindowScreen implements Screen {
  /** SDL has no descriptor to wait on, so its events are fetched. */
  readonly checkIntervalUs: number = 25_000;
  readonly #owned: DisposableStack;
  readonly #window: SdlWindow;
  readonly #renderer: Renderer;
  readonly #picture: PictureTexture;
  readonly #overlay: OverlayTexture;
  readonly #pacer: WindowPacer;
  #canvas: Size;
  #visible = true;
  #stale = false;
  #drawn = false;

  constructor(private readonly report: Reporter) {
    using owned = new DisposableStack();
    this.#window = owned.use(openWindow());
    const renderer = this.#renderer = owned.use(new Renderer(this.#window));
    this.#picture = owned.use(new PictureTexture(renderer));
    this.#overlay = owned.use(new OverlayTexture(renderer));
    const neverNotified = new Int32Array(new SharedArrayBuffer(4));
    this.#pacer = new WindowPacer(renderer, {
      nowUs: monotonicUs,
      sleepUs: (durationUs) => Atomics.wait(neverNotified, 0, 0, durationUs / 1000),
    });
    this.#canvas = usableSize(renderer.size);
    this.#followMonitor();
    report({ type: "notice", message: `Display: a window, drawn by SDL's ${renderer.name} renderer` });
    this.#owned = owned.move();
  }

  get refreshPeriodUs(): number {
    return this.#pacer.periodUs;
  }

  get size(): Size {
    return usableSize(this.#canvas, MAX_OVERLAY_PIXELS);
  }

  /** Also attends to the window's events. */
  isCurrent(): boolean {
    let changed = false;
    for (let event; (event = this.#window.nextEvent());) {
      if (togglesFullScreen(event)) this.#window.toggleFullScreen();
      const text = textOf(event);
      if (text) this.report({ type: "text", text });
      for (const name of keysOf(event)) this.report({ type: "key", name, ...text && { isText: true } });
      changed ||= event.type === "redraw" || event.type === "focus";
    }
    const wasVisible = this.#visible;
    this.#visible = this.#window.isVisible;
    if (changed || this.#visible && !wasVisible) {
      this.#stale = true;
      this.#canvas = usableSize(this.#renderer.size);
      this.#followMonitor();
    }
    return true;
  }

  #followMonitor(): void {
    this.#pacer.refreshHz = this.#window.refreshHz;
    // In software SDL only imitates vsync, to the nearest millisecond.
    if (this.#renderer.isAccelerated) this.#pacer.tryVsync();
  }

  needsRedraw(): boolean {
    const stale = this.#stale;
    this.#stale = false;
    return stale;
  }

  prepare(picture: FrameView, view: View): void {
    if (isPrime(picture)) throw new HardwareFrameRefused("A window shows only pictures in ordinary memory");
    if (this.#visible) this.#picture.load(picture, view);
  }

  setOverlay(overlay: OverlayImage): boolean {
    return this.#overlay.load(overlay, this.size);
  }

  commit(): void {
    this.#pacer.commit();
    this.#drawn = this.#visible;
    if (!this.#drawn) return;
    this.#renderer.clear();
    this.#picture.draw(this.#canvas);
    this.#overlay.draw(this.#canvas);
    this.#renderer.flush();
  }

  awaitFlipUs(): number {
    return this.#pacer.flipUs(this.#drawn);
  }

  [Symbol.dispose](): void {
    this.#owned.dispose();
  }
}
