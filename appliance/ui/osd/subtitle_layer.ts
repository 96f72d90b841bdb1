import { around, type Rectangle } from "../../../pipeline/base/geometry.ts";
import type { SubtitleCue, TextSpan } from "../../../pipeline/types/subtitle_cue.ts";
import type { Layer, Painter } from "./painter.ts";
import { COLOURS, SAFE, STAGE } from "./theme.ts";

const TEXT_SIZE = 52;
const LINE_HEIGHT = 72;
const MAX_LINES = 8;
const TEXT_BOTTOM = 1000;

function textLayer(lines: TextSpan[][], place: "top" | "bottom", lowestY: number, factor: number): Layer {
  const lineHeight = Math.round(LINE_HEIGHT * factor);
  const height = lines.length * lineHeight;
  const area = {
    ...SAFE,
    y: place === "top" ? SAFE.y + 24 : Math.min(TEXT_BOTTOM, lowestY) - height,
    height,
  };
  const room = area.width - 48;
  return {
    area,
    draw(painter: Painter): void {
      // Larger subtitles must not lose the ends of their lines.
      const fitting = lines.map((spans) =>
        factor > 1 ? (room - 16) / painter.widthOf(spans, { size: TEXT_SIZE }) : 1
      );
      const size = TEXT_SIZE * Math.min(factor, Math.max(1, Math.min(...fitting)));
      const style = { size, width: room, align: "centre" } as const;
      lines.forEach((spans, index) => {
        const [y, width] = [area.y + index * lineHeight, painter.widthOf(spans, style) + 40];
        painter.box({ x: (STAGE.width - width) / 2, y, width, height: lineHeight }, COLOURS.subtitleBox);
        painter.text(spans, STAGE.width / 2, y + lineHeight / 2, style);
      });
    },
  };
}

/** Grows or shrinks them together, away from the nearer edge, and as far as the stage allows. */
function resized(places: Rectangle[], wantedFactor: number): Rectangle[] {
  if (wantedFactor === 1) return places;
  const all = around(places);
  const factor = Math.min(
    wantedFactor,
    Math.max(1, Math.min(STAGE.width / all.width, STAGE.height / all.height)),
  );
  const [width, height] = [all.width * factor, all.height * factor];
  const isAtTop = all.y + all.height / 2 < STAGE.height / 2;
  const x = Math.max(0, Math.min(all.x - (width - all.width) / 2, STAGE.width - width));
  const y = Math.max(0, Math.min(isAtTop ? all.y : all.y + all.height - height, STAGE.height - height));
  return places.map((place) => ({
    x: x + (place.x - all.x) * factor,
    y: y + (place.y - all.y) * factor,
    width: place.width * factor,
    height: place.height * factor,
  }));
}

/** Subtitles move up to stay above `lowestY`, where a bar begins. */
export function subtitleLayer(cue: SubtitleCue, lowestY: number, sizeFactor: number = 1): Layer | null {
  if (cue.kind === "text" && cue.lines.length) {
    return textLayer(cue.lines.slice(-MAX_LINES), cue.place, lowestY, sizeFactor);
  }
  if (cue.kind !== "bitmaps" || !cue.bitmaps.length) return null;
  const [xScale, yScale] = [STAGE.width / cue.canvas.width, STAGE.height / cue.canvas.height];
  const asSent = cue.bitmaps.map(({ x, y, width, height }): Rectangle => ({
    x: x * xScale,
    y: y * yScale,
    width: width * xScale,
    height: height * yScale,
  }));
  const places = resized(asSent, sizeFactor);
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
