// Draws boxes, text and symbols on the stage.
import type { Canvas } from "../../../ffi/drawing/cairo.ts";
import { type Extent, type Run, TextLayout } from "../../../ffi/drawing/pango.ts";
import type { Rectangle } from "../../../pipeline/base/geometry.ts";
import type { Locale } from "../../i18n/locale.ts";
import { Phrase, type Text, wordsOf } from "../../i18n/text.ts";
import { COLOURS, EVERYWHERE, FONT_FAMILIES, RADIUS, SIZES } from "./theme.ts";

/** More would not fit any screen, and would only take time to lay out. */
const MAX_LINE_CHARACTERS = 200;
const MAX_CHARACTERS = 5000;
/** As a multiple of the font size. */
const LINE_PITCH = 1.35;
/** The shares of its size at which a translated text is tried, since it may be far longer than the English. */
const SHRINKING = [0.94, 0.88, 0.82, 0.76, 0.7];
/** Breaks the line and not the paragraph, so that the count of lines holds for the whole text. */
const LINE_SEPARATOR = "\u2028";

export interface TextStyle {
  size?: number;
  colour?: number;
  bold?: boolean;
  /** What is wider ends in an ellipsis. */
  width?: number;
  /** Which part of the text `x` is at. */
  align?: "left" | "centre" | "right";
}

export type SymbolName = "play" | "pause" | "forward" | "backward" | "record" | "star" | "tick" | "move";

/** Something on the screen, and the part of the stage that it needs. */
export interface Layer {
  area: Rectangle;
  draw(painter: Painter): void;
}

/** Sets a text at the largest size at which it fits. A name or a title, or what would never fit, keeps its size. */
function setToFit(
  text: Text | Run[],
  size: number,
  set: (size: number) => Extent,
): Extent & { size: number } {
  const extent = set(size);
  if (!extent.isCut || !(text instanceof Phrase)) return { ...extent, size };
  const share = set(size * SHRINKING.at(-1)!).isCut
    ? 1
    : SHRINKING.find((share) => !set(size * share).isCut)!;
  return { ...set(size * share), size: size * share };
}

export class Painter implements Disposable {
  readonly #layout: TextLayout;
  #covered = false;

  constructor(readonly canvas: Canvas, readonly locale: Locale) {
    this.#layout = new TextLayout(canvas, FONT_FAMILIES);
  }

  box(area: Rectangle, colour: number, radius: number = 0): void {
    if (area.width <= 0 || area.height <= 0) return;
    this.canvas.setColour(colour);
    this.canvas.fillBox(area, radius, false);
  }

  /** Hides the picture. */
  cover(colour: number = COLOURS.backdrop): void {
    this.box(EVERYWHERE, colour);
    this.#covered = true;
  }

  /** It hides whatever has been drawn under it, although the picture shows through. */
  panel(area: Rectangle, colour: number = COLOURS.panel): void {
    this.canvas.setColour(colour);
    this.canvas.fillBox(area, RADIUS, !this.#covered);
  }

  bar(area: Rectangle, share: number, colour: number = COLOURS.accent, track: number = COLOURS.track): void {
    this.box(area, track, area.height / 2);
    this.box({ ...area, width: area.width * Math.max(0, Math.min(1, share || 0)) }, colour, area.height / 2);
  }

  words(text: Text): string {
    return wordsOf(text, this.locale);
  }

  #setLine(text: Text | Run[], { size = SIZES.body, bold, width = 4000 }: TextStyle): Extent {
    const runs: Run[] = Array.isArray(text) ? text : [{ text: this.words(text) }];
    const flat = runs.map((run) => ({
      ...run,
      text: run.text.slice(0, MAX_LINE_CHARACTERS).replace(/[\p{Cc}\u2028\u2029]+/gu, " "),
    }));
    return this.#layout.set(flat, { size, weight: bold ? 600 : 400, width, lines: 1, centred: false });
  }

  widthOf(text: Text | Run[], style: TextStyle = {}): number {
    return this.#setLine(text, style).width;
  }

  /** One line, with the middle of its capitals at `y`. Returns its width. */
  text(text: Text | Run[], x: number, y: number, style: TextStyle = {}): number {
    if (!(Array.isArray(text) ? text : this.words(text)).length || style.width! <= 0) return 0;
    const extent = setToFit(
      text,
      style.size ?? SIZES.body,
      (size) => this.#setLine(text, { ...style, size }),
    );
    const shift = { left: 0, centre: 0.5, right: 1 }[style.align ?? "left"] * extent.width;
    this.canvas.setColour(style.colour ?? COLOURS.text);
    this.#layout.show(x - extent.x - shift, y + 0.36 * extent.size - extent.baseline);
    return extent.width;
  }

  /** Wrapped text, from `skipHeight` on. Returns the height of as much as was laid out. */
  paragraph(text: Text, area: Rectangle, style: TextStyle = {}, skipHeight: number = 0): number {
    const { size = SIZES.small, colour = COLOURS.quiet, bold, align } = style;
    const runs = [{
      text: this.words(text).slice(0, MAX_CHARACTERS).replaceAll("\n", LINE_SEPARATOR).replace(
        /[\p{Cc}\u2029]/gu,
        " ",
      ),
    }];
    const setting = { weight: bold ? 600 : 400, width: area.width, centred: align === "centre" };
    const { height } = setToFit(text, size, (size) =>
      this.#layout.set(runs, {
        ...setting,
        size,
        lines: Math.floor((area.height + skipHeight) / size / LINE_PITCH),
      }));
    this.canvas.setColour(colour);
    this.canvas.within(area, () => this.#layout.show(area.x, area.y - skipHeight));
    return height;
  }

  /** Centred on `x` and `y`. They are drawn, since fonts may lack them. */
  symbol(name: SymbolName, x: number, y: number, size: number, colour: number = COLOURS.text): void {
    const half = size / 2;
    const arrow = (fromX: number, toX: number): void =>
      this.canvas.fillPolygon([[fromX, y - half], [toX, y], [fromX, y + half]]);
    this.canvas.setColour(colour);
    if (name === "play") arrow(x - half * 0.8, x + half);
    else if (name === "star") {
      this.canvas.fillPolygon(Array.from({ length: 10 }, (_, corner) => {
        const [radius, angle] = [corner % 2 ? 0.45 * half : half, corner * Math.PI / 5];
        return [x + radius * Math.sin(angle), y - radius * Math.cos(angle)];
      }));
    } else if (name === "tick") {
      const corners = [[-1, 0.1], [-0.75, -0.15], [-0.3, 0.3], [0.75, -0.75], [1, -0.5], [-0.3, 0.8]];
      this.canvas.fillPolygon(corners.map(([right, down]) => [x + right * half, y + down * half]));
    } else if (name === "move") {
      for (const tip of [-half, half]) {
        this.canvas.fillPolygon([[x - 0.7 * half, y + 0.2 * tip], [x, y + tip], [
          x + 0.7 * half,
          y + 0.2 * tip,
        ]]);
      }
    } else if (name === "record") {
      this.box({ x: x - half, y: y - half, width: size, height: size }, colour, half);
    } else if (name === "pause") {
      for (const left of [x - half * 0.9, x + half * 0.25]) {
        this.box({ x: left, y: y - half, width: half * 0.65, height: size }, colour, 3);
      }
    } else {
      const step = (name === "forward" ? 1.3 : -1.3) * half;
      arrow(x - step, x);
      arrow(x, x + step);
    }
  }

  [Symbol.dispose](): void {
    this.#layout[Symbol.dispose]();
  }
}
