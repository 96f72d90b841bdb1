// The look of every screen. Lengths are on a stage of 1920 by 1080, which is scaled to the display.
import type { Rectangle } from "../../../pipeline/base/geometry.ts";

export const STAGE: Rectangle = { x: 0, y: 0, width: 1920, height: 1080 };
/** For a layer that hides the picture, also where the screen is not the stage's shape. */
export const EVERYWHERE: Rectangle = { x: -4000, y: -4000, width: 10_000, height: 10_000 };
/** Many televisions still cut off their edges. */
export const SAFE: Rectangle = { x: 80, y: 48, width: 1760, height: 984 };

export const FONT_FAMILIES = "Inter, Noto Sans, DejaVu Sans, sans-serif";
/** Font sizes. The smallest is 15 pixels high on a screen of 576 lines. */
export const SIZES = { small: 28, body: 34, heading: 44, display: 76 } as const;
export const RADIUS = 24;
export const PADDING = 40;

export const COLOURS = {
  panel: 0xf2111823,
  backdrop: 0xff0c121b,
  raised: 0xff1e2938,
  track: 0xff344255,
  text: 0xfff2f5f9,
  quiet: 0xffa3b1c4,
  accent: 0xffffc15a,
  focus: 0xfff2f5f9,
  onFocus: 0xff111823,
  quietOnFocus: 0xff4a586b,
  recording: 0xffff5d5d,
  good: 0xff5fd39a,
  subtitleBox: 0xd9000000,
} as const;
