import S from "../layouts/sdl_2.json" with { type: "json" };
import { readCString, Struct } from "../memory.ts";
import { check, made, type Rectangle, sdl, type Size } from "./libsdl.ts";
import type { SdlWindow } from "./window.ts";

/** Dispose of it after its textures and before its window. */
export class Renderer implements Disposable {
  readonly pointer: Deno.PointerObject;
  readonly name: string;
  readonly isAccelerated: boolean;
  readonly #size = Struct.zeroed(8);
  readonly #source = Struct.zeroed(S.SDL_Rect.sizeof);
  readonly #target = Struct.zeroed(S.SDL_Rect.sizeof);

  /** Accelerated if that can be had, and otherwise in software. */
  constructor(window: SdlWindow) {
    const create = (flags: number): Deno.PointerValue => sdl().SDL_CreateRenderer(window.pointer, -1, flags);
    this.pointer = made(
      "draw in a window",
      create(S.SDL_RENDERER_ACCELERATED) ?? create(S.SDL_RENDERER_SOFTWARE),
    );
    const info = Struct.zeroed(S.SDL_RendererInfo.sizeof);
    sdl().SDL_GetRendererInfo(this.pointer, info.pointer);
    this.name = readCString(info.pointerAt(S.SDL_RendererInfo.name));
    this.isAccelerated = (info.u32(S.SDL_RendererInfo.flags) & S.SDL_RENDERER_ACCELERATED) !== 0;
    sdl().SDL_SetRenderDrawColor(this.pointer, 0, 0, 0, 255);
  }

  /** In pixels. On a high-DPI monitor this exceeds the window's size. */
  get size(): Size {
    const size = this.#size;
    check(
      "measure the window",
      sdl().SDL_GetRendererOutputSize(this.pointer, size.pointer, size.addressOf(4)),
    );
    return { width: size.i32(0), height: size.i32(4) };
  }

  /** False if it cannot be done. */
  setVsync(on: boolean): boolean {
    return sdl().SDL_RenderSetVSync(this.pointer, Number(on)) === 0;
  }

  clear(): void {
    check("clear the window", sdl().SDL_RenderClear(this.pointer));
  }

  draw(texture: { pointer: Deno.PointerObject }, source: Rectangle, target: Rectangle): void {
    const [from, to] = [filled(this.#source, source), filled(this.#target, target)];
    check("draw in the window", sdl().SDL_RenderCopy(this.pointer, texture.pointer, from, to));
  }

  /** Submits the queued drawing commands, without presenting. */
  flush(): void {
    check("draw in the window", sdl().SDL_RenderFlush(this.pointer));
  }

  present(): void {
    sdl().SDL_RenderPresent(this.pointer);
  }

  [Symbol.dispose](): void {
    sdl().SDL_DestroyRenderer(this.pointer);
  }
}

function filled(rect: Struct, { x, y, width, height }: Rectangle): Deno.PointerObject {
  rect.setI32(S.SDL_Rect.x, x);
  rect.setI32(S.SDL_Rect.y, y);
  rect.setI32(S.SDL_Rect.w, width);
  rect.setI32(S.SDL_Rect.h, height);
  return rect.pointer;
}
