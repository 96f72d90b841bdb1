// When what is being watched will end, for the sleep timer.
import type { Player } from "../../mod.ts";
import type { ResolvedSource } from "../channels/resolve_source.ts";
import type { ProgrammeGuide } from "../guide/programme_guide.ts";
import { clash, endOf } from "../guide/revise.ts";
import type { ProgrammeEnd } from "./sleep_timer.ts";

/** Lets a recording reach its end, and so count as watched. */
const GRACE_MS = 3000;

interface Viewer {
  readonly current: ResolvedSource | null;
  readonly player: Pick<Player, "progress">;
}

/** A channel's programme ends as the guide says, and later by any timeshift. A recording ends with its last picture. */
export function followProgramme(viewer: Viewer, guide: ProgrammeGuide): ProgrammeEnd {
  const what = viewer.current;
  const unplayedMs = (): number | null => {
    const { range, positionSeconds = 0, timeshifted } = viewer.player.progress ?? {};
    return range && (timeshifted || !what?.channel)
      ? Math.round((range.endSeconds - positionSeconds) * 1000)
      : null;
  };
  const channel = what?.channel;
  if (!channel) {
    return () => {
      const leftMs = viewer.current === what ? unplayedMs() : null;
      return leftMs === null ? null : guide.nowMs() + leftMs + GRACE_MS;
    };
  }
  const event = guide.nowAndNext(channel, guide.nowMs() - (unplayedMs() ?? 0)).now;
  return () => {
    if (!event || viewer.current?.channel?.id !== channel.id) return null;
    const latest = guide.eventsBetween(channel, event.startMs, endOf(event))
      .find((each) => each.title === event.title && clash(each, event));
    return endOf(latest ?? event) + (unplayedMs() ?? 0);
  };
}
