// What goes by postMessage: only things that happen a few times in a programme.
import type { ErrorCode } from "../errors.ts";
import type { Endpoint } from "../source/lease.ts";
import type { Service } from "../transport/service.ts";
import type { ServiceSelection } from "../transport/service_demuxer.ts";
import type { BoardMemory, StageName } from "./board.ts";

export interface OutputSettings {
  display: "auto" | "kms" | "none";
  audioDevice: string;
}

/** The first message to each worker. */
export interface StageSetup {
  stage: StageName;
  memory: BoardMemory;
  outputs: OutputSettings;
  /** An eventfd that wakes ingest while it waits for its source. The main thread owns it. */
  wakeFd: number;
}

/** Each comes with a new generation, which is what makes ingest stop and read its messages. */
export type IngestCommand =
  /** Ingest closes the descriptor. */
  | { type: "open"; endpoint: Endpoint; selection: ServiceSelection; generation: number }
  | { type: "clear" | "close" | "quit"; generation: number };

export type StageReport =
  | { type: "service"; service: Service }
  | { type: "notice" | "warning"; message: string }
  | { type: "screenshot"; png: Uint8Array | null }
  /** With a generation only that source has failed; without, the stage has. */
  | { type: "failure"; code: ErrorCode; message: string; generation?: number }
  | { type: "exited" };

export type Reporter = (report: StageReport) => void;
