// Which part of a picture is shown, and where on the screen.

/** The values of {@linkcode Fit}. */
export const FITS = ["letterbox", "crop", "stretch"] as const;
/** What is done with a picture whose shape is not the screen's. */
export type Fit = typeof FITS[number];

/** The size of a picture or a screen. */
export interface Size {
  /** In pixels. */
  width: number;
  /** In pixels. */
  height: number;
}

/** A part of a picture or a screen. */
export interface Rectangle extends Size {
  /** Pixels from the left edge. */
  x: number;
  /** Pixels from the top edge. */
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

/** SD modes have non-square pixels, and today's televisions show them at 16:9. */
export function screenAspect({ width, height }: Size): number {
  const isSd = (long: number, short: number): boolean => long === 720 && (short === 576 || short === 480);
  return isSd(width, height) ? 16 / 9 : isSd(height, width) ? 9 / 16 : width / height;
}

/** The largest centred rectangle in which the picture has its right shape. */
export function fitToScreen(pictureAspect: number, screen: Size): Rectangle {
  const ratio = believableAspect(pictureAspect) / screenAspect(screen);
  const share = Math.abs(ratio - 1) < FILL_TOLERANCE ? 1 : ratio;
  const width = Math.min(even(screen.width * Math.min(1, share)), screen.width & ~1);
  const height = Math.min(even(screen.height / Math.max(1, share)), screen.height & ~1);
  return { x: (screen.width - width) >> 1 & ~1, y: (screen.height - height) >> 1 & ~1, width, height };
}

export function whole({ width, height }: Size): Rectangle {
  return { x: 0, y: 0, width, height };
}

export function sameSize(a: Size, b: Size): boolean {
  return a.width === b.width && a.height === b.height;
}

/** The smallest rectangle that holds them all. */
export function around(areas: Rectangle[]): Rectangle {
  const x = Math.min(...areas.map((area) => area.x));
  const y = Math.min(...areas.map((area) => area.y));
  const right = Math.max(...areas.map((area) => area.x + area.width));
  const bottom = Math.max(...areas.map((area) => area.y + area.height));
  return { x, y, width: right - x, height: bottom - y };
}

/** The AFD (active format description) code for a picture that fills its frame. */
export const WHOLE_FRAME = 8;
/** The shape of the picture within the frame, by active format (ETSI TS 101 154, annex B). */
const ACTIVE_ASPECTS: Record<number, number> = {
  2: 16 / 9,
  3: 14 / 9,
  4: 16 / 9,
  9: 4 / 3,
  10: 16 / 9,
  11: 14 / 9,
  13: 4 / 3,
  14: 16 / 9,
  15: 16 / 9,
};
const AT_THE_TOP = [2, 3];

/** The middle of `area`, with a shape `ratio` times as wide. */
function narrowed(area: Rectangle, ratio: number): Rectangle {
  if (Math.abs(ratio - 1) < FILL_TOLERANCE) return area;
  const width = Math.min(area.width, Math.max(2, even(area.width * ratio)));
  const height = Math.min(area.height, Math.max(2, even(area.height / ratio)));
  return {
    x: area.x + ((area.width - width) >> 1 & ~1),
    y: area.y + ((area.height - height) >> 1 & ~1),
    width,
    height,
  };
}

export interface Framing {
  fit: Fit;
  activeFormat: number;
}

/** Black bars that the broadcaster has marked are cut off, and the rest is fitted to the screen. */
export function framePicture(
  picture: Size & { displayAspect: number },
  { fit, activeFormat }: Framing,
  screen: Size,
): { source: Rectangle; onScreen: Rectangle } {
  const frameAspect = believableAspect(picture.displayAspect);
  const aspect = ACTIVE_ASPECTS[activeFormat] ?? frameAspect;
  const centred = narrowed(whole(picture), aspect / frameAspect);
  const active = AT_THE_TOP.includes(activeFormat) ? { ...centred, y: 0 } : centred;
  return {
    source: fit === "crop" ? narrowed(active, screenAspect(screen) / aspect) : active,
    onScreen: fitToScreen(fit === "letterbox" ? aspect : screenAspect(screen), screen),
  };
}

/** Stands for the display until that is open. */
export const ASSUMED_SCREEN: Size = { width: 1920, height: 1080 };
