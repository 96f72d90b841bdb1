// What each key does to the device, by the mode that the player is in.

export type Direction = 1 | -1;
export type TrickMode = {
  kind: "slow" | "fast";
  direction: Direction;
  /** An index into `SPEEDS`. */
  step: number;
};
export type PlayMode = { kind: "play" | "pause" | "still" } | TrickMode;

/** "skip" is any jump; "markStill" jumps and stops on that picture. */
export type ModeKey = "play" | "pause" | "forward" | "backward" | "skip" | "markStill";
export type DeviceCall = "clear" | "mute" | "play" | "freeze" | "trickSpeed" | "stillPicture";

export interface ModeChange {
  mode: PlayMode;
  calls: DeviceCall[];
}

const SPEEDS = { fast: [2, 4, 12], slow: [1 / 2, 1 / 4, 1 / 8] } as const;
export const PLAY: PlayMode = { kind: "play" };
const PAUSE: PlayMode = { kind: "pause" };

function isTrickMode(mode: PlayMode): mode is TrickMode {
  return mode.kind === "slow" || mode.kind === "fast";
}

/** Negative in reverse, 0 when paused. */
export function speedOf(mode: PlayMode): number {
  return isTrickMode(mode) ? mode.direction * SPEEDS[mode.kind][mode.step] : Number(mode.kind === "play");
}

/** The direction in which the mode shows only keyframes, or 0 if it decodes the whole stream. */
export function keyframeDirectionOf(mode: PlayMode): Direction | 0 {
  return isTrickMode(mode) && (mode.kind === "fast" || mode.direction < 0) ? mode.direction : 0;
}

function clearIfKeyframesOnly(mode: PlayMode): DeviceCall[] {
  return keyframeDirectionOf(mode) ? ["clear"] : [];
}

function pressTrickKey(mode: PlayMode, direction: Direction, severalSpeeds: boolean): ModeChange {
  if (mode.kind === "pause" || mode.kind === "still") {
    return { mode: { kind: "slow", direction, step: 0 }, calls: ["mute", "trickSpeed"] };
  }
  if (isTrickMode(mode)) {
    const step = mode.step + direction * mode.direction;
    if (severalSpeeds && step in SPEEDS[mode.kind]) return { mode: { ...mode, step }, calls: ["trickSpeed"] };
    if (mode.direction === direction) return press(mode, mode.kind === "slow" ? "pause" : "play");
  }
  return {
    mode: { kind: mode.kind === "slow" ? "slow" : "fast", direction, step: 0 },
    calls: ["clear", "mute", "trickSpeed"],
  };
}

export function press(mode: PlayMode, key: ModeKey, severalSpeeds: boolean = true): ModeChange {
  switch (key) {
    case "play":
      return {
        mode: PLAY,
        calls: mode.kind === "still" ? ["clear", "play"] : [...clearIfKeyframesOnly(mode), "play"],
      };
    case "pause":
      if (speedOf(mode) === 0) return { mode: PLAY, calls: ["play"] };
      return { mode: PAUSE, calls: [...clearIfKeyframesOnly(mode), "freeze"] };
    case "forward":
      return pressTrickKey(mode, 1, severalSpeeds);
    case "backward":
      return pressTrickKey(mode, -1, severalSpeeds);
    case "skip":
      return { mode: PLAY, calls: ["clear", "play"] };
    case "markStill":
      return { mode: { kind: "still" }, calls: ["clear", "stillPicture"] };
  }
}
