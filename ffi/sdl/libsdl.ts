// SDL2. A window and all that belongs to it must be used on the thread that made it.
import { lazy, openLibrary } from "../library.ts";
import { readCString } from "../memory.ts";

const SYMBOLS = {
  SDL_SetHint: { parameters: ["buffer", "buffer"], result: "i32" }, // const char *name, const char *value
  SDL_GetError: { parameters: [], result: "pointer" },
  SDL_InitSubSystem: { parameters: ["u32"], result: "i32" }, // Uint32 flags
  SDL_QuitSubSystem: { parameters: ["u32"], result: "void" }, // Uint32 flags
  SDL_DisableScreenSaver: { parameters: [], result: "void" },
  SDL_ShowCursor: { parameters: ["i32"], result: "i32" }, // int toggle
  SDL_PollEvent: { parameters: ["pointer"], result: "i32" }, // SDL_Event *
  SDL_GetKeyName: { parameters: ["i32"], result: "pointer" }, // SDL_Keycode
  SDL_GetCurrentDisplayMode: { parameters: ["i32", "pointer"], result: "i32" }, // int index, SDL_DisplayMode *
  SDL_SetYUVConversionMode: { parameters: ["i32"], result: "void" }, // SDL_YUV_CONVERSION_MODE
  // The source's SDL_BlendFactor, the target's and the SDL_BlendOperation: for colour, then for alpha
  SDL_ComposeCustomBlendMode: { parameters: ["i32", "i32", "i32", "i32", "i32", "i32"], result: "i32" },
  // const char *title, int x, y, w, h, Uint32 flags
  SDL_CreateWindow: { parameters: ["buffer", "i32", "i32", "i32", "i32", "u32"], result: "pointer" },
  // The first argument of these is SDL_Window *.
  SDL_DestroyWindow: { parameters: ["pointer"], result: "void" },
  SDL_GetWindowFlags: { parameters: ["pointer"], result: "u32" },
  SDL_GetWindowDisplayIndex: { parameters: ["pointer"], result: "i32" },
  SDL_SetWindowFullscreen: { parameters: ["pointer", "u32"], result: "i32" }, // Uint32 flags
  SDL_CreateRenderer: { parameters: ["pointer", "i32", "u32"], result: "pointer" }, // int index, Uint32 flags
  // Of these, SDL_Renderer *.
  SDL_DestroyRenderer: { parameters: ["pointer"], result: "void" },
  SDL_GetRendererInfo: { parameters: ["pointer", "pointer"], result: "i32" }, // SDL_RendererInfo *
  SDL_GetRendererOutputSize: { parameters: ["pointer", "pointer", "pointer"], result: "i32" }, // int *w, int *h
  SDL_RenderSetVSync: { parameters: ["pointer", "i32"], result: "i32" }, // int vsync
  SDL_SetRenderDrawColor: { parameters: ["pointer", "u8", "u8", "u8", "u8"], result: "i32" }, // Uint8 r, g, b, a
  SDL_RenderClear: { parameters: ["pointer"], result: "i32" },
  // SDL_Texture *, const SDL_Rect *source, const SDL_Rect *target
  SDL_RenderCopy: { parameters: ["pointer", "pointer", "pointer", "pointer"], result: "i32" },
  SDL_RenderFlush: { parameters: ["pointer"], result: "i32" },
  SDL_RenderPresent: { parameters: ["pointer"], result: "void" },
  // Uint32 format, int access, w, h
  SDL_CreateTexture: { parameters: ["pointer", "u32", "i32", "i32", "i32"], result: "pointer" },
  // Of these, SDL_Texture *.
  SDL_DestroyTexture: { parameters: ["pointer"], result: "void" },
  SDL_SetTextureBlendMode: { parameters: ["pointer", "i32"], result: "i32" }, // SDL_BlendMode
  // const SDL_Rect *, const void *pixels, int pitch
  SDL_UpdateTexture: { parameters: ["pointer", "pointer", "buffer", "i32"], result: "i32" },
  // const SDL_Rect *, then const Uint8 *plane, int pitch for each of Y, U and V
  SDL_UpdateYUVTexture: {
    parameters: ["pointer", "pointer", "buffer", "i32", "buffer", "i32", "buffer", "i32"],
    result: "i32",
  },
  // const SDL_Rect *, void **pixels, int *pitch
  SDL_LockTexture: { parameters: ["pointer", "pointer", "pointer", "pointer"], result: "i32" },
  SDL_UnlockTexture: { parameters: ["pointer"], result: "void" },
} as const;

export const sdl = lazy(() => openLibrary("libSDL2-2.0.so.0", "libsdl2-2.0-0", SYMBOLS));

export class SdlError extends Error {
  override readonly name: string = "SdlError";
  readonly reason: string;

  constructor(action: string) {
    const reason = readCString(sdl().SDL_GetError()).split("\n")[0];
    super(`Cannot ${action}: ${reason}`);
    this.reason = reason;
  }
}

export function check(action: string, status: number): void {
  if (status < 0) throw new SdlError(action);
}

export function made(action: string, pointer: Deno.PointerValue): Deno.PointerObject {
  if (!pointer) throw new SdlError(action);
  return pointer;
}

export type Size = { width: number; height: number };
export type Rectangle = Size & { x: number; y: number };
