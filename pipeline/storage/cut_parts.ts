import type { FrameIndex, IndexedFrame } from "./frame_index.ts";

/** From one keyframe up to another, or to the end. */
export interface Part {
  from: IndexedFrame;
  to: IndexedFrame | null;
}

/**
 * The parts that marks keep, as VDR has it: each mark moves to the nearest keyframe, marks begin and
 * end a part in turn, and a last begin keeps all the rest. Parts that touch are joined.
 */
export function partsBetween(markFrames: readonly number[], index: FrameIndex): Part[] {
  const places: (IndexedFrame | null)[] = markFrames.map((frame) => nearestKeyframe(frame, index));
  const parts: Part[] = [];
  for (let at: number = 0; at < places.length; at += 2) {
    const [from, to = null] = places.slice(at, at + 2);
    if (from === null || from.frame === to?.frame) continue;
    const previous: Part | undefined = parts.at(-1);
    if (previous?.to?.frame === from.frame) previous.to = to;
    else parts.push({ from, to });
  }
  return parts;
}

/** Null for a mark at or after the last frame. */
function nearestKeyframe(frame: number, index: FrameIndex): IndexedFrame | null {
  const [before, after] = [index.keyframeFrom(frame, -1), index.keyframeFrom(frame, 1)];
  if (after === null && frame >= index.frames - 1) return null;
  return before && (!after || frame - before.frame <= after.frame - frame) ? before : after;
}
