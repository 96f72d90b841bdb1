import { around, type Rectangle } from "../../../pipeline/base/geometry.ts";
import type { SubtitleCue, TextSpan } from "../../../pipeline/types/subtitle_cue.ts";
import type { Layer, Painter } from "./painter.ts";
import { COLOURS, SAFE, STAGE } from "./theme.ts";

const TEXT_SIZE = 52;
const LINE_HEIGHT = 72;
const MAX_LINES = 8;
const TEXT_BOTTOM = 1000;

function textLayer(lines: TextSpan[][], place: "top" | "bottom", lowestY: number): Layer {
  const height = lines.length * LINE_HEIGHT;
  const area = {
    ...SAFE,
    y: place === "top" ? SAFE.y + 24 : Math.min(TEXT_BOTTOM, lowestY) - height,
    height,
  };
  const style = { size: TEXT_SIZE, width: area.width - 48, align: "centre" } as const;
  return {
    area,
    draw(painter: Painter): void {
      lines.forEach((spans, index) => {
        const [y, width] = [area.y + index * LINE_HEIGHT, painter.widthOf(spans, style) + 40];
        painter.box({ x: (STAGE.width - width) / 2, y, width, height: LINE_HEIGHT }, COLOURS.subtitleBox);
        painter.text(spans, STAGE.width / 2, y + LINE_HEIGHT / 2, style);
      });
    },
  };
}

/** Subtitles move up to stay above `lowestY`, where a bar begins. */
export function subtitleLayer(cue: SubtitleCue, lowestY: number): Layer | null {
  if (cue.kind === "text" && cue.lines.length) {
    return textLayer(cue.lines.slice(-MAX_LINES), cue.place, lowestY);
  }
  if (cue.kind !== "bitmaps" || !cue.bitmaps.length) return null;
  const [xScale, yScale] = [STAGE.width / cue.canvas.width, STAGE.height / cue.canvas.height];
  const places = cue.bitmaps.map(({ x, y, width, height }): Rectangle => ({
    x: x * xScale,
    y: y * yScale,
    width: width * xScale,
    height: height * yScale,
  }));
  const area = around(places);
  const lift = Math.max(0, Math.min(area.y, area.y + area.height - lowestY));
  return {
    area: { ...area, y: area.y - lift },
    draw(painter: Painter): void {
      cue.bitmaps.forEach(({ pixels, width, height }, index) => {
        const bytes = new Uint8Array(pixels.buffer, pixels.byteOffset, pixels.byteLength);
        if (width && height) {
          painter.canvas.drawImage(bytes, width, height, { ...places[index], y: places[index].y - lift });
        }
      });
    },
  };
}
