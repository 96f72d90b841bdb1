// What takes the remote's keys while it is open, and what it can reach.
import type { Channel } from "../channels/channel.ts";
import type { Reply } from "../control/command_table.ts";
import type { ProgrammeGuide } from "../guide/programme_guide.ts";
import type { Television } from "../television/television.ts";
import type { Loudness } from "../television/track_commands.ts";
import type { TimerBook } from "../timers/timer_book.ts";
import type { Layer } from "./pen.ts";
import type { Times } from "./times.ts";

export interface Page extends Layer {
  /** For `status`. */
  readonly title: string;
  readonly selected: string;
  /** False for a key that it has no use for. "back" then closes it. */
  press(key: string): boolean | Promise<boolean>;
  /** It has left the screen for good. */
  close?(): void;
}

export interface Household {
  television: Television;
  guide: ProgrammeGuide;
  timers: TimerBook;
  times: Times;
  /** As they were when a page was last opened. */
  channels: Channel[];
  loudness: Loudness;
  isRecordingThis(): boolean;
  /** Runs a line of the command table. A failure is shown. */
  execute(line: string): Promise<Reply>;
  open(page: Page): void;
  /** Closes the top page, or with "all" every one. */
  close(which?: "all"): void;
  /** Shows a line for a few seconds. */
  tell(message: string): void;
  /** For a change that no key has made. */
  redraw(): void;
}

/** Closes the menus, and runs a command without waiting for a tuner. */
export function leaveFor(household: Household, line: string): void {
  household.close("all");
  household.execute(line);
}

export function numberOf(channel: Channel): string {
  return channel.virtualChannel ?? String(channel.number);
}
