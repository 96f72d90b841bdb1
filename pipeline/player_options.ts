import type { PlaybackState } from "./playback/state_machine.ts";
import type { Service, ServiceSelection } from "./transport/service.ts";

/** Something that a user may want to be told. More types may be added. */
export type PlayerEvent =
  | { type: "state"; state: PlaybackState }
  | { type: "service"; service: Service; /** The sound track that is playing. */ audioPid: number | null }
  | { type: "notice" | "warning"; message: string };

/** Where paused live television is kept. */
export interface TimeshiftOptions {
  /** Each timeshift makes a folder of its own in this one, and deletes it afterwards. */
  folder: string;
  /** The oldest part is deleted to stay within this. */
  sizeBytes: number;
}

/** Where a {@linkcode Player} sends its pictures and sound. */
export interface PlayerOptions {
  /** "none" plays in real time to a simulated display. The default is "auto". */
  display?: "auto" | "kms" | "none";
  /** An ALSA device, or "none" for a simulated one. The default is "default". */
  audioDevice?: string;
  /** Play on without a display or a sound card that cannot be had at the start, and take it when it can. */
  waitForOutputs?: boolean;
  /** Without it, live television goes on while it is paused, and cannot be wound. */
  timeshift?: TimeshiftOptions;
  /** Called on the thread that opened the player. */
  onEvent?: (event: PlayerEvent) => void;
}

/** What to play of a source. */
export interface PlayOptions extends ServiceSelection {
  /** Where to begin, in a file or a recording. */
  startSeconds?: number;
}
