// Where to start in the last seconds of a broadcast, so that the buffer is full at once.
import { DEFAULT_THRESHOLD_US } from "./buffering.ts";

/** A picture's own length, and the leading pictures that may be left out after it. */
const MARGIN_US = 60_000;

/**
 * The latest keyframe that has a full buffer after it, which keeps the delay behind live smallest.
 * Otherwise the oldest keyframe, which has the most data after it. `endsUs` are those of the service's tracks.
 */
export function catchUpStartUs(keyframesUs: readonly number[], endsUs: readonly number[]): number {
  const latestUs = Math.min(...endsUs.filter((endUs) => !Number.isNaN(endUs))) - DEFAULT_THRESHOLD_US -
    MARGIN_US;
  if (latestUs === Infinity) return -Infinity;
  return keyframesUs.findLast((timeUs) => timeUs <= latestUs) ?? keyframesUs[0] ?? latestUs;
}
