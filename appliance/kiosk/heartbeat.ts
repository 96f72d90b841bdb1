// How the player shows its supervisor that it is well: by marked lines among its messages.
import { printable, writeError } from "../cli/terminal.ts";

export const SUPERVISOR_VARIABLE = "YAGI_SUPERVISOR_PID";
/** No message can start so, as control characters are never printed. */
const MARK = "\x06";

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
