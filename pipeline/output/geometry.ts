// Where on the screen a picture goes.

export interface Size {
  width: number;
  height: number;
}

export interface Rectangle extends Size {
  x: number;
  y: number;
}

/** Shapes this near to the screen's fill it: 720 samples of "16:9" are strictly 2% wider than 16:9. */
const FILL_TOLERANCE = 0.025;

/** A damaged header can claim any shape. */
export function believableAspect(aspect: number): number {
  return Math.max(1 / 4, Math.min(4, aspect));
}

/** Subsampled chroma needs even sizes and positions. */
export function even(value: number): number {
  return 2 * Math.round(value / 2);
}

/** Television modes of standard definition have oblong pixels, and today's sets show them at 16:9. */
function screenAspect({ width, height }: Size): number {
  return width === 720 && (height === 576 || height === 480) ? 16 / 9 : width / height;
}

/** The largest centred rectangle in which the picture has its right shape. */
export function fitToScreen(pictureAspect: number, screen: Size): Rectangle {
  const ratio = believableAspect(pictureAspect) / screenAspect(screen);
  const share = Math.abs(ratio - 1) < FILL_TOLERANCE ? 1 : ratio;
  const width = Math.min(even(screen.width * Math.min(1, share)), screen.width & ~1);
  const height = Math.min(even(screen.height / Math.max(1, share)), screen.height & ~1);
  return { x: (screen.width - width) >> 1 & ~1, y: (screen.height - height) >> 1 & ~1, width, height };
}
