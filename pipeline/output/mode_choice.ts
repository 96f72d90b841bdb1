// Which of a display's modes to use for a programme.
import type { Mode } from "../../ffi/drm/card.ts";
import type { DisplayMode } from "../types/player_options.ts";

/** Slower modes would make the next programme, and the menus, judder. */
const SLOWEST_GOOD_HZ = 47;
const BROADCAST_HEIGHTS = [720, 1080, 2160];

/** 2 if each picture gets the same number of vblanks, 1 if that is out by a thousandth (60 for 59.94), else 0. */
export function suitability(refreshHz: number, picturesPerSecond: number): 0 | 1 | 2 {
  const vblanks = refreshHz / picturesPerSecond;
  const error = Math.abs(vblanks / Math.round(vblanks) - 1);
  return error < 0.0005 ? 2 : error < 0.002 ? 1 : 0;
}

/** 720p, 1080p or UHD: televisions show these in the right shape, whatever their panel's size. */
function isBroadcastSize({ width, height }: Mode): boolean {
  return BROADCAST_HEIGHTS.includes(height) && width * 9 === height * 16;
}

/**
 * Best first: a rate that suits the content, then the display's own size. Among equals the current mode
 * comes first, because a television goes dark for a second or two at each change. `allowSlow` lets a film have 24 Hz.
 */
export function rankModes(
  modes: Mode[],
  current: Mode | null,
  picturesPerSecond: number,
  allowSlow: boolean = false,
): Mode[] {
  const native = modes.find((mode) => mode.preferred) ?? modes[0];
  const isNativeSize = ({ width, height }: Mode): boolean =>
    width === native.width && height === native.height;
  const merits = (mode: Mode): number[] => [
    Number(
      mode.refreshHz >= SLOWEST_GOOD_HZ || (allowSlow && suitability(mode.refreshHz, picturesPerSecond) > 0),
    ),
    // Even at a worse rate: Intel's planes cannot scale in an interlaced mode.
    Number(!mode.interlaced),
    // Smooth motion is worth fewer lines, but not SD or a monitor's 1280x1024 at 75 Hz.
    Number(
      (isNativeSize(mode) || isBroadcastSize(mode)) && suitability(mode.refreshHz, picturesPerSecond) > 0,
    ),
    Number(isNativeSize(mode)),
    Number(isBroadcastSize(mode)),
    mode.width * mode.height,
    suitability(mode.refreshHz, picturesPerSecond),
    Number(mode.refreshHz >= SLOWEST_GOOD_HZ),
    Number(current !== null && sameMode(mode, current)),
    Number(mode.preferred),
    -mode.refreshHz,
  ];
  return modes.toSorted((a, b) => {
    const ofA = merits(a);
    return merits(b).map((merit, index) => merit - ofA[index]).find(Boolean) ?? 0;
  });
}

/** "59" and "60" both name 59.94 Hz, if there is no nearer rate. */
export function modesLike(wanted: DisplayMode, modes: Mode[]): Mode[] {
  const sized = modes.filter(({ width, height, interlaced }) =>
    width === wanted.width && height === wanted.height && interlaced === (wanted.interlaced ?? interlaced)
  );
  if (wanted.refreshHz === undefined) return sized;
  const errorHz = ({ refreshHz }: Mode): number => Math.abs(refreshHz - wanted.refreshHz!);
  const leastHz = Math.min(...sized.map(errorHz));
  return sized.filter((mode) => errorHz(mode) < 1 && errorHz(mode) < leastHz + 0.01);
}

export function describeMode({ width, height, interlaced, refreshHz }: DisplayMode): string {
  return `${width}x${height}${interlaced ? "i" : ""}${refreshHz ? `@${Number(refreshHz.toFixed(2))}` : ""}`;
}

export function sameMode(a: Mode, b: Mode): boolean {
  return a.width === b.width && a.height === b.height && a.refreshHz === b.refreshHz &&
    a.interlaced === b.interlaced;
}
