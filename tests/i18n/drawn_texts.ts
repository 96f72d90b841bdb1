// Records what the painter draws, and finds the texts that are cut, overlap, or leave their box.
import { Phrase } from "../../appliance/i18n/text.ts";
import { Painter } from "../../appliance/ui/osd/painter.ts";
import { SAFE } from "../../appliance/ui/osd/theme.ts";
import { Canvas } from "../../ffi/drawing/cairo.ts";
import { TextLayout } from "../../ffi/drawing/pango.ts";

/** Of a line's height, the share above and below its letters. */
const LEADING = 0.15;

/** Most texts recur from scene to scene. */
const extents = new Map();

const contains = (box, x, y) => x >= box.x && x <= box.x + box.width && y >= box.y && y <= box.y + box.height;
const overlap = (a, b) =>
  a.x < b.x + b.width && b.x < a.x + a.width && a.y < b.y + b.height && b.y < a.y + a.height;

/** Each text as Pango laid it out, with the box that was last drawn under its middle. */
export function drawnTexts(layer, locale) {
  const texts = [];
  const boxes = [SAFE];
  let [laidOut, current] = [];
  const { set, show } = TextLayout.prototype;
  TextLayout.prototype.set = function (runs, setting) {
    const key = JSON.stringify([runs, setting]);
    if (!extents.has(key)) extents.set(key, set.call(this, runs, setting));
    const extent = extents.get(key);
    laidOut = { ...extent, size: setting.size, words: runs.map(({ text }) => text).join("") };
    return extent;
  };
  TextLayout.prototype.show = (x, y) => {
    const { words, size, isCut, width, height } = laidOut;
    const { text, clip } = current ?? {};
    const top = Math.max(y + LEADING * size, clip?.y ?? -Infinity);
    const bottom = Math.min(y + height - LEADING * size, clip ? clip.y + clip.height : Infinity);
    const area = { x: x + laidOut.x, y: top, width, height: bottom - top };
    const box = boxes.findLast((box) => contains(box, area.x + width / 2, top + area.height / 2)) ?? SAFE;
    const isTooTall = clip !== undefined && y + height - LEADING * size > clip.y + clip.height;
    if (words) {
      texts.push({
        words,
        isPhrase: text instanceof Phrase,
        isBroadcast: !text || Array.isArray(text),
        isCut: isCut || isTooTall,
        area,
        box,
      });
    }
  };
  class Recorder extends Painter {
    box(area, ...rest) {
      // Bars and dots hold no text.
      if (area.height > 30 && area.width > 30 && area.width <= SAFE.width) boxes.push(area);
      super.box(area, ...rest);
    }
    panel(area, ...rest) {
      boxes.push(area);
      super.panel(area, ...rest);
    }
    text(text, x, y, style) {
      current = { text };
      if (style?.width <= 0 && text instanceof Phrase) {
        texts.push({ words: this.words(text), isPhrase: true, isCut: true, area: {}, box: SAFE });
      }
      const width = super.text(text, x, y, style);
      current = undefined;
      return width;
    }
    paragraph(text, clip, ...rest) {
      current = { text, clip };
      const height = super.paragraph(text, clip, ...rest);
      current = undefined;
      return height;
    }
  }
  try {
    using canvas = new Canvas(new Uint8Array(4), 1, 1);
    using painter = new Recorder(canvas, locale);
    layer.draw(painter);
  } finally {
    Object.assign(TextLayout.prototype, { set, show });
  }
  return texts;
}

/** A name or a title may be cut, and so may a text that holds one of `longData`. */
export function layoutProblems(texts, longData) {
  return texts.flatMap(({ words, isPhrase, isCut, area, box }, index) => {
    const leaves = area.x < box.x - 1 || area.x + area.width > box.x + box.width + 1 ||
      area.y + area.height > box.y + box.height + 1;
    const under = texts.slice(0, index).filter((other) =>
      (isPhrase || other.isPhrase) && overlap(area, other.area)
    );
    return [
      ...isPhrase && isCut && !longData.some((data) => words.includes(data)) ? [`"${words}" is cut`] : [],
      ...isPhrase && leaves ? [`"${words}" leaves its box`] : [],
      ...under.map((other) => `"${words}" overlaps "${other.words}"`),
    ];
  });
}
