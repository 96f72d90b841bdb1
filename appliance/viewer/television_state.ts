// Every state that a Television can be in, and every way from one to another.

export type TelevisionState =
  /** Nothing is showing, although nobody asked for that: at the start, and after an end or a failure. */
  | "idle"
  /** A source has been asked for. The player is still stopping the one before, whose events may yet come. */
  | "switching"
  /** The player has the source, and is tuning or buffering. */
  | "starting"
  /** It has begun. This covers pause, trick play and buffering again. */
  | "playing"
  /** The source waits for the parental PIN. The player does not have it. */
  | "locked"
  /** The viewer asked for nothing to be shown. */
  | "stopped"
  /** Stopped for another reason: standby, a scan, a detach or the exit. */
  | "suspended";

export type TelevisionInput =
  /** A source is asked for. */
  | "show"
  /** It is handed to the player. */
  | "load"
  /** The player shows it. */
  | "begin"
  /** It ends by itself, or fails. */
  | "end"
  | "lock"
  | "stop"
  | "suspend";

const FROM_ANY_STATE = { show: "switching", stop: "stopped", suspend: "suspended" } as const;

const TRANSITIONS: Record<TelevisionState, Partial<Record<TelevisionInput, TelevisionState>>> = {
  idle: { ...FROM_ANY_STATE },
  switching: { ...FROM_ANY_STATE, load: "starting", end: "idle", lock: "locked" },
  starting: { ...FROM_ANY_STATE, begin: "playing", end: "idle", lock: "locked" },
  playing: { ...FROM_ANY_STATE, end: "idle", lock: "locked" },
  locked: { ...FROM_ANY_STATE },
  // The viewer's stop outlasts a standby or a scan.
  stopped: { ...FROM_ANY_STATE, suspend: "stopped" },
  suspended: { ...FROM_ANY_STATE },
};

/** @throws {Error} if `input` cannot happen in `state`, which is a bug. */
export function nextState(state: TelevisionState, input: TelevisionInput): TelevisionState {
  const next = TRANSITIONS[state][input];
  if (!next) throw new Error(`A television that is "${state}" cannot take "${input}"`);
  return next;
}
