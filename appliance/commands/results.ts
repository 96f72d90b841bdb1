// What commands give back: results, events on the way, and errors. Front ends act on codes, never on messages.
import type { ErrorCode } from "../../pipeline/base/errors.ts";
import { toYagiError } from "../../pipeline/base/to_yagi_error.ts";
import type { ScanProgress } from "../../pipeline/scan/scan_multiplexes.ts";
import type { ProtocolName } from "../../pipeline/tuner/backend.ts";
import type { DeliverySystem } from "../../pipeline/types/tuning.ts";
import { UsageError } from "../base/usage_error.ts";
import type { ListReport } from "../channels/lists/lineup_service.ts";
import type { TokenReport } from "../core/token_store.ts";
import type { GuideReport } from "../guide/xmltv/guide_feeds.ts";
import type { SettingReport } from "../settings/choices.ts";
import type { TimerListing } from "../timers/timer_service.ts";
import type { ApiResult, BookingReport, ScanChanges, SurplusRecording } from "./api_types.ts";
import type { CommandName } from "./schemas.ts";

export type CommandErrorCode =
  | ErrorCode
  | "unknown-command"
  | "bad-argument"
  | "forbidden"
  | "no-pin"
  | "wrong-pin"
  | "pin-wait"
  | "no-viewer"
  | "not-listening"
  | "unknown-token"
  | "unknown-key"
  | "unknown-event"
  | "unknown-recording"
  | "nothing-playing"
  | "no-track"
  | "no-channels-found";

export class CommandError extends Error {
  override readonly name: string = "CommandError";

  constructor(readonly code: CommandErrorCode, message: string) {
    super(message);
  }
}

export function badArgument(text: string, expected: string): CommandError {
  const problem = text ? `"${text}" will not do` : "Something is missing";
  return new CommandError("bad-argument", `${problem}: write ${expected}`);
}

/** `error` is one line of English, for a front end that has no words of its own for `code`. */
export type Failure = { ok: false; error: string; code: CommandErrorCode };
export type Reply = { ok: true; [field: string]: unknown } | Failure;

export function failureOf(thrown: unknown): Failure {
  if (thrown instanceof UsageError) return { ok: false, error: thrown.message, code: "bad-argument" };
  const { message, code } = thrown instanceof CommandError ? thrown : toYagiError(thrown);
  return { ok: false, error: message, code };
}

/** Never rejects: a failure is a reply too. */
export async function toReply(run: () => Promise<object | void>): Promise<Reply> {
  try {
    return { ok: true, ...await run() ?? {} };
  } catch (error) {
    return failureOf(error);
  }
}

/** A timer in a reply. The times are those of its next recording, without the margins. */
export interface TimerReport extends Pick<TimerListing, "id" | "kind" | "title" | "weekdays" | "keep"> {
  channel: string | null;
  /** ISO 8601, in UTC. */
  start: string | null;
  localStart: string | null;
  seconds: number | null;
  recording: boolean;
  conflict: string | null;
  note: string | null;
}

export interface TimerReply {
  timers?: TimerReport[];
  timer?: TimerReport;
  conflicts?: string[];
  conflicting?: BookingReport[];
  removed?: number;
  applied?: boolean;
  deletes?: SurplusRecording[];
}

export type ScanResult =
  /** `firstChannel` is the number of the first free television channel, if there is one. */
  | { outcome: "saved"; channels: number; firstChannel: number; changes?: ScanChanges }
  | { outcome: "stopped" };

export interface PlaylistReply {
  /** All of them, as they are after the command. */
  lists: ListReport[];
  guides: GuideReport[];
  /** After "add": that list, and the number of its first channel. */
  list?: ListReport;
  firstChannel?: number;
}

/** A SAT>IP server or an HDHomeRun. */
export interface DeviceReport {
  id: string;
  protocol: ProtocolName;
  name: string;
  /** For the command "tuner". */
  address: string;
  tuners: number;
  systems: DeliverySystem[];
}

export interface SourcesResult {
  localTuners: number;
  devices: DeviceReport[];
  /** The paths of playlists, on USB sticks and in the settings folder. */
  files: string[];
}

export interface ListenResult {
  /** The server's origin, or null while it is off. */
  url: string | null;
  /** Why it could not be turned on. */
  failure: string | null;
}

export interface SettingsResult {
  settings: SettingReport[];
  /** Set while a display mode is being tried. */
  confirmWithinSeconds: number | null;
}

/** Four URLs that work as they are. `web` holds `token`, which may control; the others can only watch. */
export type PairResult = Record<"web" | "playlist" | "xmltv" | "hdhomerun" | "token", string>;

type ApiResults = {
  [
    Name in
      | "channels"
      | "groups"
      | "now"
      | "guide"
      | "event"
      | "search"
      | "schedule"
      | "recordings"
      | "recording"
      | "setup"
      | "scanning"
      | "signal"
      | "doctor"
      | "parental"
      | "pin"
      | "unlock"
  ]: ApiResult<Name>;
};

/** The results that a front end reads. The others are only passed on. */
interface Results extends ApiResults {
  timer: TimerReply;
  timers: TimerReply;
  listen: ListenResult;
  settings: SettingsResult;
  set: SettingsResult;
  pair: PairResult;
  invite: { web: string; origin: string; token: string };
  /** `current` marks the caller's own. */
  tokens: { tokens: (TokenReport & { current: boolean })[] };
  scan: ScanResult;
  playlist: PlaylistReply;
  playlists: PlaylistReply;
  sources: SourcesResult;
  tuner: { device: DeviceReport };
}

export type Result<Name extends CommandName> = Name extends keyof Results ? Results[Name] : object | void;

/** What a long command reports to its caller while it runs. */
export type CommandEvent =
  | { code: "device-found"; device: DeviceReport }
  | { code: "scan-started" }
  /** An HDHomeRun is scanning by itself. */
  | { code: "lineup-progress"; percent: number; found: number }
  | { code: "scan-progress"; progress: ScanProgress };
