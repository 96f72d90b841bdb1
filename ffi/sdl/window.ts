import S from "../layouts/sdl_2.json" with { type: "json" };
import { cString, readCString, Struct } from "../memory.ts";
import { check, made, sdl, type Size } from "./libsdl.ts";

export type WindowEvent =
  | { type: "close" | "redraw" | "focus" | "doubleClick" }
  /** `name` is SDL's, such as "PageUp". `chord` is whether Ctrl, Alt or the logo key is held. */
  | { type: "key"; name: string; repeat: boolean; chord: boolean }
  | { type: "text"; text: string };

const WINDOW_EVENTS: Record<number, WindowEvent> = {
  [S.SDL_WINDOWEVENT_CLOSE]: { type: "close" },
  [S.SDL_WINDOWEVENT_FOCUS_GAINED]: { type: "focus" },
  [S.SDL_WINDOWEVENT_SHOWN]: { type: "redraw" },
  [S.SDL_WINDOWEVENT_EXPOSED]: { type: "redraw" },
  [S.SDL_WINDOWEVENT_SIZE_CHANGED]: { type: "redraw" },
  [S.SDL_WINDOWEVENT_RESTORED]: { type: "redraw" },
};

function readEvent(event: Struct): WindowEvent | undefined {
  const u8 = (offset: number): number => event.view.getUint8(offset);
  switch (event.u32(S.SDL_Event.type)) {
    case S.SDL_WINDOWEVENT:
      return WINDOW_EVENTS[u8(S.SDL_WindowEvent.event)];
    case S.SDL_TEXTINPUT:
      return { type: "text", text: event.text(S.SDL_TextInputEvent.text) };
    case S.SDL_KEYDOWN: {
      const { keysym, repeat } = S.SDL_KeyboardEvent;
      return {
        type: "key",
        name: readCString(sdl().SDL_GetKeyName(event.i32(keysym + S.SDL_Keysym.sym))),
        repeat: u8(repeat) !== 0,
        chord: (event.u16(keysym + S.SDL_Keysym.mod) & (S.KMOD_CTRL | S.KMOD_ALT | S.KMOD_GUI)) !== 0,
      };
    }
    case S.SDL_MOUSEBUTTONDOWN: {
      const { button, clicks } = S.SDL_MouseButtonEvent;
      if (u8(button) === S.SDL_BUTTON_LEFT && u8(clicks) % 2 === 0) return { type: "doubleClick" };
    }
  }
}

/** A resizable window, which keeps the screen saver off. */
export class SdlWindow implements Disposable {
  readonly pointer: Deno.PointerObject;
  readonly #owned: DisposableStack;
  readonly #event = Struct.zeroed(S.SDL_Event.sizeof);
  readonly #mode = Struct.zeroed(S.SDL_DisplayMode.sizeof);

  /** An environment variable of the same name overrides each of `hints`. */
  constructor(title: string, { width, height }: Size, hints: Record<string, string>) {
    const lib = sdl();
    using owned = new DisposableStack();
    for (const [name, value] of Object.entries(hints)) lib.SDL_SetHint(cString(name), cString(value));
    check("reach the desktop", lib.SDL_InitSubSystem(S.SDL_INIT_VIDEO));
    owned.defer(() => lib.SDL_QuitSubSystem(S.SDL_INIT_VIDEO));
    const anywhere = S.SDL_WINDOWPOS_UNDEFINED;
    const flags = S.SDL_WINDOW_RESIZABLE | S.SDL_WINDOW_ALLOW_HIGHDPI;
    this.pointer = owned.adopt(
      made("open a window", lib.SDL_CreateWindow(cString(title), anywhere, anywhere, width, height, flags)),
      lib.SDL_DestroyWindow,
    );
    lib.SDL_DisableScreenSaver();
    this.#owned = owned.move();
  }

  /** A window that others merely cover counts as visible. */
  get isVisible(): boolean {
    return !(sdl().SDL_GetWindowFlags(this.pointer) & (S.SDL_WINDOW_HIDDEN | S.SDL_WINDOW_MINIMIZED));
  }

  /** Of the monitor that it is on, rounded; 0 if unknown. */
  get refreshHz(): number {
    const display = sdl().SDL_GetWindowDisplayIndex(this.pointer);
    const known = sdl().SDL_GetCurrentDisplayMode(display, this.#mode.pointer) === 0;
    return known ? this.#mode.i32(S.SDL_DisplayMode.refresh_rate) : 0;
  }

  /** The pointer is hidden on the full screen. */
  toggleFullScreen(): void {
    const wasFull = (sdl().SDL_GetWindowFlags(this.pointer) & S.SDL_WINDOW_FULLSCREEN_DESKTOP) !== 0;
    const status = sdl().SDL_SetWindowFullscreen(this.pointer, wasFull ? 0 : S.SDL_WINDOW_FULLSCREEN_DESKTOP);
    if (status === 0) sdl().SDL_ShowCursor(Number(wasFull));
  }

  /** Does not wait. */
  nextEvent(): WindowEvent | null {
    while (sdl().SDL_PollEvent(this.#event.pointer)) {
      const event = readEvent(this.#event);
      if (event) return event;
    }
    return null;
  }

  [Symbol.dispose](): void {
    this.#owned.dispose();
  }
}
