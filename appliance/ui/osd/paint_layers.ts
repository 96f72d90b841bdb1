// Puts layers from the stage on a screen of any size.
import { Canvas } from "../../../ffi/drawing/cairo.ts";
import { around, fitToScreen, type Rectangle, type Size, whole } from "../../../pipeline/base/geometry.ts";
import type { OverlayPainter } from "../../../pipeline/player/overlay.ts";
import { ENGLISH, type Locale } from "../../i18n/locale.ts";
import { type Layer, Painter } from "./painter.ts";
import { EVERYWHERE, STAGE } from "./theme.ts";

/**
 * The stage lies across the middle of a portrait screen, so bars and subtitles move out to its top or bottom.
 * `margin` is the room above the stage, in the stage's units.
 */
function shiftOf({ y, height }: Rectangle, margin: number): number {
  const middle = (y + height / 2) / STAGE.height;
  return height > STAGE.height / 2 ? 0 : middle < 0.4 ? -margin : middle > 0.6 ? margin : 0;
}

function insideMargins(screen: Size, marginPercent: number): Rectangle {
  const { x, y, width, height } = fitToScreen(STAGE.width / STAGE.height, screen);
  const share = marginPercent / 100;
  return {
    x: x + width * share,
    y: y + height * share,
    width: width * (1 - 2 * share),
    height: height * (1 - 2 * share),
  };
}

/** The lowest first. `marginPercent` of each edge stays clear, for a television that overscans. */
export function paintLayers(
  layers: Layer[],
  screen: Size,
  locale: Locale = ENGLISH,
  marginPercent: number = 0,
): ReturnType<OverlayPainter> {
  if (!layers.length) return null;
  const stage = insideMargins(screen, marginPercent);
  const [xScale, yScale] = [stage.width / STAGE.width, stage.height / STAGE.height];
  const margin = screen.height > screen.width ? (stage.y - screen.height * marginPercent / 100) / yScale : 0;
  const shifts = layers.map(({ area }) => shiftOf(area, margin));
  const { x, y, width, height } = around(
    layers.map(({ area }, index) => ({ ...area, y: area.y + shifts[index] })),
  );
  return {
    area: layers.some(({ area }) => area === EVERYWHERE)
      ? whole(screen)
      : { x: stage.x + x * xScale, y: stage.y + y * yScale, width: width * xScale, height: height * yScale },
    paint(pixels: Uint8Array, area: Rectangle): void {
      using canvas = new Canvas(pixels, area.width, area.height);
      canvas.transform(stage.x - area.x, stage.y - area.y, xScale, yScale);
      using painter = new Painter(canvas, locale);
      layers.forEach((layer, index) => {
        canvas.transform(0, shifts[index] - (shifts[index - 1] ?? 0), 1, 1);
        layer.draw(painter);
      });
    },
  };
}
