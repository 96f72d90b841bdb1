// Which of a display's modes to use for a programme.
import type { Mode } from "../../ffi/drm/card.ts";

/** Slower modes would make the next programme, and the menus, judder. */
const SLOWEST_GOOD_HZ = 47;

/** 2 if each picture gets the same number of blanks, 1 if that is out by a thousandth (60 for 59.94), else 0. */
export function suitability(refreshHz: number, picturesPerSecond: number): 0 | 1 | 2 {
  const blanks = refreshHz / picturesPerSecond;
  const error = Math.abs(blanks / Math.round(blanks) - 1);
  return error < 0.0005 ? 2 : error < 0.002 ? 1 : 0;
}

/**
 * Best first: the display's own size, at the rate that suits the content. Among equals the current mode
 * comes first, because a television goes dark for a second or two at each change.
 */
export function rankModes(modes: Mode[], current: Mode | null, picturesPerSecond: number): Mode[] {
  const native = modes.find((mode) => mode.preferred) ?? modes[0];
  const merits = (mode: Mode): number[] => [
    Number(mode.refreshHz >= SLOWEST_GOOD_HZ),
    Number(!mode.interlaced),
    Number(mode.width === native.width && mode.height === native.height),
    mode.width * mode.height,
    suitability(mode.refreshHz, picturesPerSecond),
    Number(current !== null && sameMode(mode, current)),
    Number(mode.preferred),
    -mode.refreshHz,
  ];
  return modes.toSorted((a, b) => {
    const ofA = merits(a);
    return merits(b).map((merit, index) => merit - ofA[index]).find(Boolean) ?? 0;
  });
}

function sameMode(a: Mode, b: Mode): boolean {
  return a.width === b.width && a.height === b.height && a.refreshHz === b.refreshHz &&
    a.interlaced === b.interlaced;
}
