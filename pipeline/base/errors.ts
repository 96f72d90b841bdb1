/** The kinds of failure that a user can put right. */
export type ErrorCode =
  | "unreadable-source"
  | "not-transport-stream"
  | "unknown-service"
  | "scrambled"
  | "nothing-to-play"
  | "unknown-channel"
  | "bad-channel-list"
  | "bad-settings"
  | "unsupported"
  | "network"
  | "no-device"
  | "no-signal"
  | "busy"
  | "permission"
  | "library"
  | "unwritable"
  | "failed";

/** A failure whose message is one line that names the cause and the remedy. */
export class YagiError extends Error {
  override readonly name: string = "YagiError";

  /** Programs should act on `code`: the wording of `message` may change. */
  constructor(readonly code: ErrorCode, message: string, options?: ErrorOptions) {
    super(message, options);
  }
}

/** A "busy" that is about a tuner, rather than a display or a file. */
export class TunerBusyError extends YagiError {
  constructor(message: string) {
    super("busy", message);
  }
}

/** An "unwritable" whose cause is a full disk. */
export class DiskFullError extends YagiError {
  constructor(message: string, options?: ErrorOptions) {
    super("unwritable", message, options);
  }
}
