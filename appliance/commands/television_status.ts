// What a remote control shows of the television.
import type { Television } from "../viewer/television.ts";
import type { TelevisionStatus } from "./api_types.ts";
import { Bookings } from "./bookings.ts";
import type { VolumeState } from "./track_commands.ts";

export interface ScreenState {
  readonly status: TelevisionStatus["screen"];
  readonly takesText: boolean;
  readonly inStandby: boolean;
}

export function televisionStatus(
  television: Television,
  { volume, muted }: VolumeState,
  screen: ScreenState,
): TelevisionStatus {
  const { current, player, core: { guide, timers, instantRecordings } } = television;
  const { mode = null, speed = 0, positionSeconds = 0, timeshifted = false } = player.progress ?? {};
  const [channel, nowMs] = [current?.channel, guide.nowMs()];
  return {
    viewer: true,
    nowMs,
    state: player.state,
    channel: channel ? { number: channel.number, name: channel.name } : null,
    ...channel ? new Bookings(timers).nowAndNext(guide, channel, nowMs) : { now: null, next: null },
    title: television.recordingTitle,
    ...{ mode, speed, positionSeconds, timeshifted, volume, muted },
    recordingThis: current !== null && instantRecordings.has(current),
    lock: television.lock,
    sleep: television.sleepTimer.status,
    standby: screen.inStandby,
    takesText: screen.takesText,
    screen: screen.status,
  };
}
