import { Planes, type PlaneTable } from "../ffmpeg/swscale.ts";
import S from "../layouts/sdl_2.json" with { type: "json" };
import { Struct } from "../memory.ts";
import { check, made, sdl, type Size } from "./libsdl.ts";
import type { Renderer } from "./renderer.ts";

type Bytes = Uint8Array<ArrayBuffer>;

/** The kinds of planar 4:2:0 that SDL2 can convert. "jpeg" is BT.601 at full range. */
const YUV_MODES: Record<string, number> = {
  bt601: S.SDL_YUV_CONVERSION_BT601,
  bt709: S.SDL_YUV_CONVERSION_BT709,
  jpeg: S.SDL_YUV_CONVERSION_JPEG,
};

export type TextureKind = "bt601" | "bt709" | "jpeg" | "xrgb" | "argb";

export class Texture implements Disposable {
  readonly pointer: Deno.PointerObject;
  readonly width: number;
  readonly height: number;
  readonly #lock = Struct.zeroed(12);

  /** SDL has one matrix for all YUV textures, so only the newest texture gets the right colours. */
  constructor(renderer: Renderer, readonly kind: TextureKind, { width, height }: Size) {
    const isYuv = kind in YUV_MODES;
    if (isYuv) sdl().SDL_SetYUVConversionMode(YUV_MODES[kind]);
    const rgb = kind === "argb" ? S.SDL_PIXELFORMAT_ARGB8888 : S.SDL_PIXELFORMAT_RGB888;
    const format = isYuv ? S.SDL_PIXELFORMAT_IYUV : rgb;
    this.pointer = made(
      `make a texture of ${width}x${height}`,
      sdl().SDL_CreateTexture(renderer.pointer, format, S.SDL_TEXTUREACCESS_STREAMING, width, height),
    );
    this.width = width;
    this.height = height;
  }

  is(kind: TextureKind, { width, height }: Size): boolean {
    return this.kind === kind && this.width === width && this.height === height;
  }

  /** False if the renderer cannot. */
  blendAsPremultiplied(): boolean {
    const rule = [
      S.SDL_BLENDFACTOR_ONE,
      S.SDL_BLENDFACTOR_ONE_MINUS_SRC_ALPHA,
      S.SDL_BLENDOPERATION_ADD,
    ] as const;
    return sdl().SDL_SetTextureBlendMode(this.pointer, sdl().SDL_ComposeCustomBlendMode(...rule, ...rule)) ===
      0;
  }

  /** From rows with no gaps. */
  updateRgb(pixels: Uint8Array): void {
    check("fill a texture", sdl().SDL_UpdateTexture(this.pointer, null, pixels as Bytes, 4 * this.width));
  }

  updateYuv([y, u, v]: { bytes: Uint8Array; pitchBytes: number }[]): void {
    const status = sdl().SDL_UpdateYUVTexture(
      this.pointer,
      null,
      y.bytes as Bytes,
      y.pitchBytes,
      u.bytes as Bytes,
      u.pitchBytes,
      v.bytes as Bytes,
      v.pitchBytes,
    );
    check("fill a texture", status);
  }

  /** Locks the texture while `write` fills its planes. */
  fill(write: (planes: PlaneTable) => void): void {
    const lock = this.#lock;
    check("fill a texture", sdl().SDL_LockTexture(this.pointer, null, lock.pointer, lock.addressOf(8)));
    try {
      const first = { address: lock.i64(0), pitchBytes: lock.i32(8) };
      const pitchBytes = first.pitchBytes + 1 >> 1;
      const u = { address: first.address + first.pitchBytes * this.height, pitchBytes };
      const v = { address: u.address + pitchBytes * (this.height + 1 >> 1), pitchBytes };
      write(new Planes(this.kind in YUV_MODES ? [first, u, v] : [first]));
    } finally {
      sdl().SDL_UnlockTexture(this.pointer);
    }
  }

  [Symbol.dispose](): void {
    sdl().SDL_DestroyTexture(this.pointer);
  }
}
