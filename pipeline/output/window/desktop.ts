// Finding the desktop, and opening a window on it.
import { SdlError } from "../../../ffi/sdl/libsdl.ts";
import { SdlWindow } from "../../../ffi/sdl/window.ts";
import { YagiError } from "../../base/errors.ts";
import { toYagiError } from "../../base/to_yagi_error.ts";
import type { Reporter } from "../../threads/messages.ts";

const FIRST_SIZE = { width: 960, height: 540 };
const REMEDY = "start Yagi from a desktop, or use --display kms or --display none";
/** X comes first: on some Wayland desktops SDL2's own windows have no title bar. */
const DRIVERS = { x11: "DISPLAY", wayland: "WAYLAND_DISPLAY" };

/** Those that the environment names. */
export function desktops(): { driver: string; setting: string }[] {
  return Object.entries(DRIVERS).flatMap(([driver, variable]) => {
    const value = Deno.env.get(variable);
    return value ? [{ driver, setting: `${variable}=${value}` }] : [];
  });
}

export function openWindow(): SdlWindow {
  const named = desktops();
  if (!named.length) {
    throw new YagiError("no-device", `Cannot open a window without DISPLAY or WAYLAND_DISPLAY: ${REMEDY}`);
  }
  try {
    return new SdlWindow("Yagi", FIRST_SIZE, {
      // Left to itself, SDL would go on to a driver that shows nothing.
      SDL_VIDEODRIVER: named.map(({ driver }) => driver).join(),
      SDL_NO_SIGNAL_HANDLERS: "1",
      SDL_APP_NAME: "Yagi",
      SDL_RENDER_SCALE_QUALITY: "linear",
      SDL_MOUSE_FOCUS_CLICKTHROUGH: "1",
      SDL_VIDEO_X11_NET_WM_BYPASS_COMPOSITOR: "0",
    });
  } catch (cause) {
    if (!(cause instanceof SdlError)) throw cause;
    const where = named.map(({ setting }) => setting).join(" or ");
    throw new YagiError("no-device", `Cannot open a window on ${where} (${cause.reason}): ${REMEDY}`, {
      cause,
    });
  }
}

/** @throws {YagiError} with the likelier cause, if neither opens. */
export function windowOrKms<T>(window: () => T, kms: () => T, report: Reporter): T {
  let ofWindow: YagiError;
  try {
    return window();
  } catch (error) {
    ofWindow = toYagiError(error);
  }
  try {
    const screen = kms();
    report({ type: "notice", message: `${ofWindow.message.replace(/\): [^)]*$/, ")")}, so KMS is used` });
    return screen;
  } catch (error) {
    // No desktop answers and there is a card: the variable is probably left over.
    const ofKms = toYagiError(error);
    throw ofWindow.code === "no-device" && ofKms.code === "permission" ? ofKms : ofWindow;
  }
}
