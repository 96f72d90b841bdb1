// CEC's Deck Control, which some televisions use in place of the transport keys. Pure.
import type { Progress } from "../../../../mod.ts";
import { AbortReason, Opcode } from "./messages.ts";

const Info = {
  play: 0x11,
  still: 0x14,
  slow: 0x15,
  slowReverse: 0x16,
  fastForward: 0x17,
  fastReverse: 0x18,
  noMedia: 0x19,
  stop: 0x1a,
} as const;

const PLAY_FORWARD = 0x24;
const PLAY_STILL = 0x25;
/** Each direction has three fast speeds and three slow ones. Yagi's keys step through its own. */
const PLAY_MODES: Record<string, number[]> = {
  play: [PLAY_FORWARD],
  pause: [PLAY_STILL],
  forward: [0x05, 0x06, 0x07, 0x15, 0x16, 0x17],
  backward: [0x20, 0x09, 0x0a, 0x0b, 0x19, 0x1a, 0x1b],
};
const EJECT = 4;
const CONTROL_MODES: Record<string, number[]> = { next: [1], previous: [2], stop: [3, EJECT] };

export type Playback = Pick<Progress, "mode" | "speed" | "range"> | null;

/** The deck has media only if the source is seekable: a recording, or the timeshift. */
export function deckInfo(playback: Playback): number {
  if (!playback) return Info.stop;
  const { mode, speed, range } = playback;
  if (mode === "pause" || mode === "still") return Info.still;
  if (mode === "slow") return speed < 0 ? Info.slowReverse : Info.slow;
  if (mode === "fast") return speed < 0 ? Info.fastReverse : Info.fastForward;
  return range ? Info.play : Info.noMedia;
}

/** Whether a Play or Deck Control message is one of the two that end standby. */
export function wakesDeck(opcode: number, mode: number): boolean {
  return mode === (opcode === Opcode.play ? PLAY_FORWARD : EJECT);
}

/** What to do about a Play or Deck Control message: a key to press, a reason to refuse, or nothing. */
export function deckAction(
  opcode: number,
  mode: number,
  playback: Playback,
): { key?: string; abort?: number } {
  const modes = opcode === Opcode.play ? PLAY_MODES : CONTROL_MODES;
  const key = Object.keys(modes).find((each) => modes[each].includes(mode));
  if (!key) return { abort: AbortReason.invalidOperand };
  const info = deckInfo(playback);
  // Pausing live television begins the timeshift.
  if (info === Info.noMedia && key !== "pause") return { abort: AbortReason.incorrectMode };
  // The pause key toggles, so it would resume.
  return key === "pause" && info === Info.still ? {} : { key };
}
