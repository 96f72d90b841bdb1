// What takes the remote's keys while it is open, and what it can reach.
import type { Channel } from "../../channels/channel.ts";
import type { Lineup } from "../../channels/lineup.ts";
import type { CommandRegistry } from "../../commands/registry.ts";
import type { Reply } from "../../commands/results.ts";
import type { CommandCall } from "../../commands/schemas.ts";
import type { ProgrammeGuide } from "../../guide/programme_guide.ts";
import type { Television } from "../../viewer/television.ts";
import type { VolumeState } from "../../commands/track_commands.ts";
import type { TimerService } from "../../timers/timer_service.ts";
import type { Locale } from "../../i18n/locale.ts";
import type { Text } from "../../i18n/text.ts";
import type { Layer } from "./painter.ts";
import type { ScreenLogos } from "./screen_logos.ts";
import type { Times } from "./times.ts";

export interface Page extends Layer {
  /** For `status`. */
  readonly title: Text;
  readonly selected: Text;
  /** For `status` too: what has been typed, and what the page has to say in place of the screen that it hides. */
  readonly typed?: string;
  readonly notice?: Text | null;
  /** A page that has this gets what is typed on a real keyboard, where letters are otherwise a remote's keys. */
  type?(text: string): void;
  /** Resolves when it has found what was typed. */
  settled?(): Promise<void>;
  /** False for a key that it has no use for. "back" then closes it. */
  press(key: string): boolean | Promise<boolean>;
  /** It has left the screen for good. */
  close?(): void;
}

export interface OsdContext {
  television: Television;
  guide: ProgrammeGuide;
  /** Only commands change them. */
  timers: Pick<TimerService, "list" | "bookings" | "watch">;
  times: Times;
  logos: ScreenLogos;
  /** For sorting. Texts need none: the painter puts them into words. */
  locale: Locale;
  /** As they were when a page was last opened. */
  channels: Lineup;
  volumeState: VolumeState;
  isRecordingThis(): boolean;
  /** Runs a command, and shows its failure. */
  execute(call: CommandCall): Promise<Reply>;
  /** Runs a command whose result the page needs. Rejects if it fails. */
  run: CommandRegistry["run"];
  open(page: Page): void;
  /** Closes the top page, or with "all" every one. */
  close(which?: "all"): void;
  /** Shows a line for a few seconds. */
  notify(message: Text): void;
  /** For a change that no key has made. */
  redraw(): void;
}

/** Closes the menus, and runs a command without waiting for a tuner. */
export function leaveFor(context: OsdContext, call: CommandCall): void {
  context.close("all");
  context.execute(call);
}

export function leaveForChannel(context: OsdContext, channel: number): void {
  leaveFor(context, { name: "channel", args: { channel } });
}

export function numberOf(channel: Channel): string {
  return channel.virtualChannel ?? String(channel.number);
}
