// The order in which modes and ways of scaling are tried, when the plane refuses a picture in the best mode.
import type { Mode } from "../../../ffi/drm/card.ts";
import { sameSize } from "../../base/geometry.ts";
import { suitability } from "../mode_choice.ts";
import { MAX_SOFTWARE_LINES, type Scaling } from "./plane_configurations.ts";

/** The next channel may be HD, so no picture takes the display below this for the sake of its plane. */
const HD_LINES = 1080;
const MIN_SMOOTH_HZ = 47;

export interface Attempt {
  mode: Mode;
  scaling: Scaling;
}

/** `best` is the mode to keep if possible, and `ranked` holds all, best first. */
export function attemptsFor(
  best: Mode,
  ranked: Mode[],
  picturesPerSecond: number,
  { canCopy }: { canCopy: boolean },
): Attempt[] {
  const isAsGood = ({ height, refreshHz, interlaced }: Mode): boolean =>
    height >= Math.min(best.height, HD_LINES) && (best.interlaced || !interlaced) &&
    refreshHz >= Math.min(best.refreshHz, MIN_SMOOTH_HZ) &&
    suitability(refreshHz, picturesPerSecond) >= suitability(best.refreshHz, picturesPerSecond);
  const all = [...new Set([best, ...ranked])];
  // What a plane can scale does not depend on the rate.
  const good = all.filter(isAsGood)
    .filter((mode, index, modes) => modes.findIndex((other) => sameSize(other, mode)) === index);
  const hasSmallMode = all.some(({ height }) => height <= MAX_SOFTWARE_LINES);
  const tried = (modes: Mode[], ...scalings: Scaling[]): Attempt[] =>
    modes.flatMap((mode) => scalings.map((scaling) => ({ mode, scaling })))
      .filter(({ mode, scaling }) =>
        scaling !== "software" || mode.height <= MAX_SOFTWARE_LINES || !hasSmallMode
      );
  // A copy of a hardware frame is better than a bad mode.
  if (!canCopy) return tried(good, "plane");
  return [
    ...tried(good, "plane"),
    ...tried(good, "both"),
    ...tried(good, "software"),
    // The device may refuse the good modes themselves.
    ...tried(all.filter((mode) => !good.includes(mode)), "plane", "software"),
  ];
}
