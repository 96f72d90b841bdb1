// Which virtual console is Yagi's.
import { SystemError } from "../../../ffi/errors.ts";
import { ActiveTerminal } from "../../../ffi/virtual_terminal.ts";

/** From the supervisor, so that a player that restarts does not take the console that somebody is working on. */
const CONSOLE_VARIABLE = "YAGI_CONSOLE";
/** From the unit: the systemd service of a desktop, which keeps the display for as long as it runs. */
export const DESKTOP_VARIABLE = "YAGI_DESKTOP_SERVICE";
export const DESKTOP_CHECK_MS = 1000;
const TTY_MAJOR = 4;
const MAX_CONSOLES = 63;

/** Null on a kernel without virtual consoles. */
export function openActiveTerminal(): ActiveTerminal | null {
  try {
    return new ActiveTerminal();
  } catch (error) {
    if (error instanceof SystemError) return null;
    throw error;
  }
}

/** Null for a service, over ssh, or on a serial line. */
export function controllingConsole(): number | null {
  // After the command's name come the state, the parent, the group, the session and the terminal.
  const device = Number(Deno.readTextFileSync("/proc/self/stat").replace(/^.*\) /s, "").split(" ")[4]);
  const number = device - (TTY_MAJOR << 8);
  return number >= 1 && number <= MAX_CONSOLES ? number : null;
}

export function inheritedConsole(): number | null {
  return Number(Deno.env.get(CONSOLE_VARIABLE)) || null;
}

/** Null unless a desktop's service is named and installed. */
export function desktopService(): { isRunning(): boolean } | null {
  const alias = Deno.env.get(DESKTOP_VARIABLE);
  const unit = alias && unlessMissing(() => Deno.realPathSync(`/etc/systemd/system/${alias}`));
  if (!unit) return null;
  // systemd keeps this link from a unit's start to its end.
  const link = `/run/systemd/units/invocation:${unit.replace(/.*\//, "")}`;
  return { isRunning: () => unlessMissing(() => Deno.lstatSync(link)) !== null };
}

function unlessMissing<T>(look: () => T): T | null {
  try {
    return look();
  } catch (error) {
    if (error instanceof Deno.errors.NotFound) return null;
    throw error;
  }
}

/** Makes the console in front that of all child processes: now, or once a desktop has left it. */
export function passOnConsole(): Disposable {
  const desktop = desktopService();
  const review = (): void => {
    if (desktop?.isRunning()) return Deno.env.delete(CONSOLE_VARIABLE);
    using terminal = inheritedConsole() ? null : openActiveTerminal();
    if (terminal) Deno.env.set(CONSOLE_VARIABLE, String(terminal.read()));
  };
  review();
  const timer = desktop ? setInterval(review, DESKTOP_CHECK_MS) : undefined;
  return { [Symbol.dispose]: () => clearInterval(timer) };
}
