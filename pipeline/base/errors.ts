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
  | "no-firmware"
  | "no-signal"
  | "busy"
  | "permission"
  | "library"
  | "unwritable"
  | "failed";

/**
 * A failure whose message is one line that names the cause and the remedy.
 *
 * @example Act on the code
 * ```ts
 * import { probe, YagiError } from "@yagi/yagi";
 *
 * try {
 *   await probe("notes.txt");
 * } catch (error) {
 *   if (!(error instanceof YagiError && error.code === "not-transport-stream")) throw error;
 *   console.log("That is not a recording.");
 * }
 * ```
 */
export class YagiError extends Error {
  /** Always "YagiError". */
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

/** What was asked for as a stream is a playlist of several. */
export class ChannelListError extends YagiError {
  constructor(message: string) {
    super("network", message);
  }
}
