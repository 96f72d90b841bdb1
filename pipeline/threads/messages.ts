// What goes by postMessage: infrequent commands and reports, and subtitles.
import type { ErrorCode } from "../base/errors.ts";
import type { DisplayMode, HardwareRoute, OutputChanges, PlayerOptions } from "../types/player_options.ts";
import type { StreamHandle } from "../types/subscription.ts";
import type { SubtitleReport } from "../types/subtitle_unit.ts";
import type { TeletextReport } from "../types/teletext_report.ts";
import type { Service } from "../transport/service.ts";
import type { ServiceSelection } from "../transport/service_demuxer.ts";
import type { SharedStateMemory, StageName } from "./shared_state.ts";

export type OutputSettings = Omit<PlayerOptions, "timeshift" | "onEvent">;

/** `outputs` with all of its changeable options replaced, also those that `changes` leaves out. */
export function withOutputChanges(outputs: OutputSettings, changes: OutputChanges): OutputSettings {
  const { mode, modeIsOptional, followFrameRate } = changes;
  const { audioDevice, audioDeviceIsOptional, audioChannels, passthrough } = changes;
  return {
    ...outputs,
    mode,
    modeIsOptional,
    followFrameRate,
    audioDevice,
    audioDeviceIsOptional,
    audioChannels,
    passthrough,
  };
}

/** The first message to each worker. */
export interface StageSetup {
  stage: StageName;
  memory: SharedStateMemory;
  outputs: OutputSettings;
  /** An eventfd that wakes ingest while it waits for its source. The main thread owns it. */
  wakeFd: number;
}

/** Where and how to read a seekable source. */
export interface SeekTarget {
  seconds: number;
  /** Decode from the keyframe before `seconds`, but show nothing until `seconds`. */
  exact: boolean;
  /** The direction in which to read only keyframes, or 0 for the whole stream. */
  keyframeDirection: -1 | 0 | 1;
  /** Only for an item of a playlist: how long it lasts if it is an image. At its end, ingest waits for an `ItemOrder`. */
  imageSeconds?: number;
}

/** The answer to "itemRead". It goes on with the same generation. */
export type ItemOrder =
  | { type: "append"; path: string; selection: ServiceSelection; imageSeconds: number }
  | { type: "endItems" };

export type ItemReport =
  | { type: "itemStarted"; generation: number; startUs: number; hasVideo: boolean }
  /** `endUs` is where the next item is to start. */
  | { type: "itemRead"; generation: number; endUs: number; failure?: { code: ErrorCode; message: string } };

export type IngestOrder =
  /** Ingest closes the descriptor. */
  | { type: "stream"; streamHandle: StreamHandle; selection: ServiceSelection; keepPreRoll: boolean }
  | { type: "seekable"; path: string; selection: ServiceSelection; target: SeekTarget }
  | { type: "clear" | "handOver" | "close" | "quit" };

/** An `IngestOrder` comes with a new generation, which is what makes ingest stop and read its messages. */
export type IngestCommand = (IngestOrder | ItemOrder) & { generation: number };

export type StageReport =
  | { type: "service"; service: Service; audioPid: number | null }
  /** Of a file that is read as a stream. */
  | { type: "duration"; seconds: number }
  | { type: "sections"; sections: { pid: number; bytes: Uint8Array }[] }
  | SubtitleReport
  | TeletextReport
  | ItemReport
  | { type: "key"; name: string; isText?: boolean }
  | { type: "text"; text: string }
  /** How pictures are decoded now, in a few words. */
  | { type: "decoder"; route: string }
  /** Of a KMS display that has been opened. */
  | { type: "modes"; modes: DisplayMode[] }
  | { type: "hungRoutes"; routes: HardwareRoute[] }
  /** `endUs` is where `bytes` end on the timeline, or NaN. */
  | { type: "handedOver"; bytes: Uint8Array; endUs: number }
  | { type: "notice" | "warning"; message: string }
  | { type: "screenshot"; png: Uint8Array | null }
  /** With a generation only that source has failed; without, the stage has. */
  | { type: "failure"; code: ErrorCode; message: string; generation?: number }
  | { type: "exited" };

export type Reporter = (report: StageReport) => void;
