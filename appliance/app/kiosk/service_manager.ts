// The sd_notify protocol.
import { sendLocalDatagram } from "../../../ffi/udp.ts";

/** Does nothing unless a service manager listens. */
export function notify(...assignments: string[]): void {
  const address = Deno.env.get("NOTIFY_SOCKET");
  if (!address) return;
  try {
    sendLocalDatagram(address.replace(/^@/, "\0"), new TextEncoder().encode(assignments.join("\n")));
  } catch { /* Television goes on without it, and the manager acts on the silence. */ }
}

/** Notifies the watchdog, at half its interval, that this process still runs. */
export function feedWatchdog(): Disposable {
  const intervalMs = Number(Deno.env.get("WATCHDOG_USEC")) / 2000;
  const isOurs = Number(Deno.env.get("WATCHDOG_PID") ?? Deno.pid) === Deno.pid;
  const timer = intervalMs > 0 && isOurs ? setInterval(() => notify("WATCHDOG=1"), intervalMs) : undefined;
  return { [Symbol.dispose]: (): void => clearInterval(timer) };
}
