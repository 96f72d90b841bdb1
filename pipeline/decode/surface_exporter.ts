// Makes DRM PRIME frames of VAAPI surfaces, in a format that the display has not refused.
import type { VideoFilter } from "../../ffi/ffmpeg/avfilter.ts";
import { Frame, type FrameView } from "../../ffi/ffmpeg/frame.ts";
import { memoryFormatOf } from "../../ffi/ffmpeg/hardware.ts";
import type { FrameTools } from "./frame_tools.ts";

/** Whether the display has refused a format since the last clear. `packed` asks about YUYV, and otherwise the decoder's format. */
export type PrimeRefused = (packed: boolean) => boolean;

/** Where the plane refuses the decoder's format, the GPU converts to YUYV, which is far cheaper than a download. */
export class SurfaceExporter implements Disposable {
  readonly #packed = new Frame();
  /** Kept across jumps and channels, as finding out again would cost several downloads each time. */
  readonly #formatsToPack = new Set<string | null>();
  #packer: VideoFilter | null = null;
  #hasFailed = false;

  constructor(private readonly tools: FrameTools, private readonly primeRefused: PrimeRefused) {}

  /** Fills `into`, which must be empty. False if the surface has to be downloaded. It must be complete. */
  export(into: FrameView, surface: FrameView): boolean {
    if (this.#hasFailed) return false;
    const format = memoryFormatOf(surface);
    try {
      if (!this.primeRefused(false) && !this.#formatsToPack.has(format)) {
        this.releasePacker();
        this.tools.exportSurface(into, surface);
        return true;
      }
      if (!this.primeRefused(true)) {
        this.tools.exportSurface(into, this.#pack(surface));
        this.#formatsToPack.add(format);
        return true;
      }
    } catch {
      into.clear();
      this.#hasFailed = true;
    } finally {
      this.#packed.clear();
    }
    this.#formatsToPack.delete(format);
    this.releasePacker();
    return false;
  }

  #pack(surface: FrameView): FrameView {
    const packed = this.#packed;
    if (!this.#packer?.accepts(surface)) this.releasePacker();
    this.#packer ??= this.tools.openPacker(surface);
    packed.referTo(surface);
    this.#packer.send(packed);
    if (this.#packer.receive(packed) !== "frame" || !this.tools.waitForSurface(packed)) {
      throw new Error("Cannot convert a surface to YUYV");
    }
    return packed;
  }

  /** It keeps two pools of surfaces alive. */
  releasePacker(): void {
    this.#packer?.[Symbol.dispose]();
    this.#packer = null;
  }

  reset(): void {
    this.releasePacker();
    this.#hasFailed = false;
  }

  [Symbol.dispose](): void {
    this.releasePacker();
    this.#packed[Symbol.dispose]();
  }
}
