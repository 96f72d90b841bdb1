import { SdlError } from "../../../ffi/sdl/libsdl.ts";
import type { Renderer } from "../../../ffi/sdl/renderer.ts";
import { Texture } from "../../../ffi/sdl/texture.ts";
import type { OverlayImage } from "../../threads/overlay_buffer.ts";
import { type Rectangle, type Size, whole } from "../../base/geometry.ts";

export class OverlayTexture implements Disposable {
  #texture: Texture | null = null;
  #place: { area: Rectangle; screen: Size } | null = null;

  constructor(private readonly renderer: Renderer) {}

  /** False if the renderer cannot blend it. */
  load({ area, pixels }: OverlayImage, screen: Size): boolean {
    this.#place = null;
    if (!this.#texture?.is("argb", area)) this[Symbol.dispose]();
    if (!area.width || !area.height) return true;
    try {
      this.#texture ??= new Texture(this.renderer, "argb", area);
      if (!this.#texture.blendAsPremultiplied()) return false;
      this.#texture.updateRgb(pixels);
    } catch (error) {
      if (error instanceof SdlError) return false;
      throw error;
    }
    this.#place = { area, screen };
    return true;
  }

  /** Draws the overlay, scaled if the window's size has changed since `load`. */
  draw(canvas: Size): void {
    if (!this.#texture || !this.#place) return;
    const { area, screen } = this.#place;
    const [across, down] = [canvas.width / screen.width, canvas.height / screen.height];
    this.renderer.draw(this.#texture, whole(area), {
      x: Math.round(area.x * across),
      y: Math.round(area.y * down),
      width: Math.round(area.width * across),
      height: Math.round(area.height * down),
    });
  }

  [Symbol.dispose](): void {
    this.#texture?.[Symbol.dispose]();
    this.#texture = null;
  }
}
