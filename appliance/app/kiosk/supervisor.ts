// Runs the player as a child process, and starts it again after a crash or a hang.
import { BackOff } from "../../../pipeline/base/back_off.ts";
import type { HardwareRoute } from "../../../pipeline/types/player_options.ts";
import { UsageError } from "../../base/usage_error.ts";
import { readLines } from "../../base/lines.ts";
import { StopSignal } from "../../base/stop_signal.ts";
import { failureIn, HUNG_ROUTES_VARIABLE, hungRoutesIn, statusIn, SUPERVISOR_VARIABLE } from "./heartbeat.ts";
import { Log } from "./log.ts";
import { feedWatchdog, notify } from "./service_manager.ts";

const FIRST_RESTART_MS = 100;
const MAX_RESTART_MS = 10_000;
/** Longer than the kernel waits for a display. */
const HANG_TIMEOUT_SECONDS = 12;
/** A small box that is still booting from a memory card, with no code cache. */
const START_TIMEOUT_SECONDS = 180;
const USAGE_STATUS = 2;
const MAX_LINE_BYTES = 65536;

/** With Deno's own arguments, which differ between a checkout and the forms of the executable. */
function ownArguments(): string[] {
  return Deno.readTextFileSync("/proc/self/cmdline").split("\0").slice(1, -1);
}

/** Returns what went wrong, or null if the player was asked to end. Adds to `hungRoutes`. */
async function runPlayer(
  log: Log,
  stop: AbortSignal,
  hungRoutes: Set<HardwareRoute>,
): Promise<string | null> {
  const player = new Deno.Command(Deno.execPath(), {
    args: ownArguments(),
    env: { [SUPERVISOR_VARIABLE]: String(Deno.pid), [HUNG_ROUTES_VARIABLE]: [...hungRoutes].join() },
    stderr: "piped",
  }).spawn();
  const send = (signal: Deno.Signal): void => {
    try {
      player.kill(signal);
    } catch { /* It has just ended. */ }
  };
  // Ticks are counted, not time, so that a box that was suspended does not find its player hung.
  let timeoutSeconds = START_TIMEOUT_SECONDS;
  const timer = setInterval(() => {
    timeoutSeconds--;
    if (timeoutSeconds === 0) send("SIGKILL");
  }, 1000);
  const end = (): void => {
    send("SIGTERM");
    send("SIGCONT");
  };
  stop.addEventListener("abort", end);

  let lastStatus = "";
  let endedWithError = false;
  let lastHungRoutes: HardwareRoute[] = [];
  for await (const line of readLines(player.stderr, MAX_LINE_BYTES)) {
    if (line === null) continue;
    const status = statusIn(line);
    const routes = hungRoutesIn(line);
    if (routes) {
      lastHungRoutes = routes;
    } else if (status === null) {
      const failure = failureIn(line);
      endedWithError = failure !== null;
      log.add(endedWithError ? "warning" : "info", failure ?? line);
    } else {
      timeoutSeconds = HANG_TIMEOUT_SECONDS;
      if (status !== lastStatus) notify(`STATUS=${status}`);
      lastStatus = status;
    }
  }
  const { code, signal } = await player.status;
  for (const route of lastHungRoutes) hungRoutes.add(route);
  clearInterval(timer);
  stop.removeEventListener("abort", end);

  if (code === 0 || stop.aborted) return null;
  if (code === USAGE_STATUS && endedWithError) {
    throw new UsageError("The kiosk cannot start");
  }
  if (timeoutSeconds <= 0) return "hung";
  return signal ? `crashed (${signal})` : `failed (status ${code})`;
}

/** Ends only at a signal, at the `quit` command, or for wrong usage. */
export async function supervise(): Promise<void> {
  // A stop is forced by the hang timer here, and not by a second signal, which would orphan the player.
  using stop = new StopSignal({ forceOnRepeat: false });
  using _watchdog = feedWatchdog();
  const log = new Log();
  const backOff = new BackOff(FIRST_RESTART_MS, MAX_RESTART_MS);
  const hungRoutes = new Set<HardwareRoute>();
  stop.stopped.then(() => notify("STOPPING=1"));
  // A television that is off must not hold up the boot.
  notify("READY=1", "STATUS=Starting");
  while (!stop.signal.aborted) {
    const fault = await runPlayer(log, stop.signal, hungRoutes);
    if (!fault) break;
    log.add("error", `The player ${fault}: starting it again`);
    notify(`STATUS=The player ${fault}`);
    await backOff.wait(stop.signal);
  }
  stop.stop();
}
