// How the player shows its supervisor that it is well: by marked lines among its messages.
import { type HardwareRoute, HWDECS } from "../../../pipeline/types/player_options.ts";
import { printable, sayMarked, writeError } from "../../base/terminal.ts";

export const SUPERVISOR_VARIABLE = "YAGI_SUPERVISOR_PID";
export const HUNG_ROUTES_VARIABLE = "YAGI_HUNG_ROUTES";
/** No message can start so, as control characters are never printed. */
const MARK = "\x06";
const FAILURE_MARK = "\x07";
const HUNG_ROUTES_MARK = "\x15";

/** Null unless this process was started by a supervisor. */
export function supervisorPid(): number | null {
  return Number(Deno.env.get(SUPERVISOR_VARIABLE)) || null;
}

export function sendHeartbeat(status: string): void {
  writeError(`${MARK}${printable(status)}\n`);
}

/** The status in a line, or null if it is an ordinary message. */
export function statusIn(line: string): string | null {
  return line.startsWith(MARK) ? line.slice(MARK.length) : null;
}

/** Says why Yagi, or what it was playing, has failed. Under a supervisor the line is marked as a failure. */
export function sayFailure(message: string): void {
  sayMarked(supervisorPid() === Deno.ppid ? FAILURE_MARK : "", `yagi: ${message}`);
}

/** The line without its mark, or null if it is no failure. */
export function failureIn(line: string): string | null {
  return line.startsWith(FAILURE_MARK) ? line.slice(FAILURE_MARK.length) : null;
}

function parseRoutes(list: string): HardwareRoute[] {
  return HWDECS.filter((name) => name !== "auto" && name !== "off").filter((name) =>
    list.split(",").includes(name)
  );
}

/** The hardware decoders that hung the supervisor's earlier players. */
export function inheritedHungRoutes(): HardwareRoute[] {
  return parseRoutes(Deno.env.get(HUNG_ROUTES_VARIABLE) ?? "");
}

/** It is no heartbeat. Each list replaces the one before. */
export function sendHungRoutes(routes: HardwareRoute[]): void {
  writeError(`${HUNG_ROUTES_MARK}${routes.join()}\n`);
}

/** Null if the line is of another kind. */
export function hungRoutesIn(line: string): HardwareRoute[] | null {
  return line.startsWith(HUNG_ROUTES_MARK) ? parseRoutes(line.slice(HUNG_ROUTES_MARK.length)) : null;
}
