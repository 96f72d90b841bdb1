// Puts layers from the stage on a screen of any size.
import { Canvas } from "../../../ffi/drawing/cairo.ts";
import { around, fitToScreen, type Rectangle, type Size, whole } from "../../../pipeline/base/geometry.ts";
import type { OverlayPainter } from "../../../pipeline/player/overlay.ts";
import { type Layer, Painter } from "./painter.ts";
import { EVERYWHERE, STAGE } from "./theme.ts";

/** The lowest first. */
export function paintLayers(layers: Layer[], screen: Size): ReturnType<OverlayPainter> {
  if (!layers.length) return null;
  const stage = fitToScreen(STAGE.width / STAGE.height, screen);
  const [xScale, yScale] = [stage.width / STAGE.width, stage.height / STAGE.height];
  const { x, y, width, height } = around(layers.map(({ area }) => area));
  return {
    area: layers.some(({ area }) => area === EVERYWHERE)
      ? whole(screen)
      : { x: stage.x + x * xScale, y: stage.y + y * yScale, width: width * xScale, height: height * yScale },
    paint(pixels: Uint8Array, area: Rectangle): void {
      using canvas = new Canvas(pixels, area.width, area.height);
      canvas.transform(stage.x - area.x, stage.y - area.y, xScale, yScale);
      using painter = new Painter(canvas);
      for (const layer of layers) layer.draw(painter);
    },
  };
}
