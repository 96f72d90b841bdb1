import { pixelFormat } from "../../../ffi/ffmpeg/avutil.ts";
import type { FrameView } from "../../../ffi/ffmpeg/frame.ts";
import type { Renderer } from "../../../ffi/sdl/renderer.ts";
import { Texture, type TextureKind } from "../../../ffi/sdl/texture.ts";
import { framePicture, type Framing, type Size, whole } from "../../base/geometry.ts";
import { PictureCopier } from "../picture_copier.ts";

/** libswscale writes whole vectors, also at the end of the last row. */
const ROW_ALIGNMENT = 32;

/** What SDL has no matrix for becomes RGB. */
function kindFor({ colourMatrix, fullRange }: FrameView): TextureKind {
  if (fullRange) return colourMatrix === "bt601" ? "jpeg" : "xrgb";
  return colourMatrix === "bt2020" ? "xrgb" : colourMatrix;
}

/** The prepared picture. It goes straight from the frame to the texture, converted on the way if it must be. */
export class PictureTexture implements Disposable {
  readonly #copier = new PictureCopier();
  readonly #planar = [pixelFormat("yuv420p"), pixelFormat("yuvj420p")];
  readonly #rgb = pixelFormat("bgra");
  #texture: Texture | null = null;
  #shape = { width: 0, height: 0, displayAspect: 1 };
  #framing: Framing | null = null;

  constructor(private readonly renderer: Renderer) {}

  load(picture: FrameView, { fit, activeFormat }: Framing): void {
    const { width, height, displayAspect } = picture;
    const kind = kindFor(picture);
    if (kind !== "xrgb" && this.#planar.includes(picture.format) && !picture.shownField) {
      const planes = [0, 1, 2].map((index) => picture.plane(index, index ? height + 1 >> 1 : height));
      this.#textureFor(kind, picture).updateYuv(planes);
    } else {
      const size = { width: Math.ceil(width / ROW_ALIGNMENT) * ROW_ALIGNMENT, height };
      const format = kind === "xrgb" ? this.#rgb : this.#planar[0];
      this.#textureFor(kind, size).fill((planes) =>
        this.#copier.copy(picture, whole(picture), planes, picture, format)
      );
    }
    this.#shape = { width, height, displayAspect };
    this.#framing = { fit, activeFormat };
  }

  #textureFor(kind: TextureKind, size: Size): Texture {
    if (this.#texture?.is(kind, size)) return this.#texture;
    this.#free();
    return this.#texture = new Texture(this.renderer, kind, size);
  }

  draw(canvas: Size): void {
    if (!this.#texture || !this.#framing) return;
    const { source, onScreen } = framePicture(this.#shape, this.#framing, canvas);
    // Smoothing would mix the padding into the last column.
    const padded = this.#texture.width > this.#shape.width;
    const width = Math.min(source.width, this.#shape.width - source.x - (padded ? 1 : 0));
    this.renderer.draw(this.#texture, { ...source, width }, onScreen);
  }

  #free(): void {
    this.#texture?.[Symbol.dispose]();
    this.#texture = null;
  }

  [Symbol.dispose](): void {
    this.#free();
    this.#copier[Symbol.dispose]();
  }
}
