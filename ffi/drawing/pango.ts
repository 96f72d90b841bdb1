// Text in any script. It is never read as markup.
import P from "../layouts/pango_1.json" with { type: "json" };
import { lazy, openLibrary } from "../library.ts";
import { cString, Struct } from "../memory.ts";
import type { Canvas } from "./cairo.ts";

// libpangocairo brings libpango and libgobject with it.
const SYMBOLS = {
  pango_cairo_create_layout: { parameters: ["pointer"], result: "pointer" }, // cairo_t *
  pango_cairo_show_layout: { parameters: ["pointer", "pointer"], result: "void" }, // cairo_t *, PangoLayout *
  g_object_unref: { parameters: ["pointer"], result: "void" },
  // These take PangoFontDescription *, and then the value.
  pango_font_description_new: { parameters: [], result: "pointer" },
  pango_font_description_free: { parameters: ["pointer"], result: "void" },
  pango_font_description_set_family: { parameters: ["pointer", "buffer"], result: "void" },
  pango_font_description_set_weight: { parameters: ["pointer", "i32"], result: "void" },
  pango_font_description_set_absolute_size: { parameters: ["pointer", "f64"], result: "void" },
  // These take PangoLayout *, and then the value.
  pango_layout_set_font_description: { parameters: ["pointer", "pointer"], result: "void" },
  pango_layout_set_text: { parameters: ["pointer", "buffer", "i32"], result: "void" }, // const char *, int length
  pango_layout_set_attributes: { parameters: ["pointer", "pointer"], result: "void" },
  pango_layout_set_width: { parameters: ["pointer", "i32"], result: "void" },
  pango_layout_set_height: { parameters: ["pointer", "i32"], result: "void" },
  pango_layout_set_wrap: { parameters: ["pointer", "i32"], result: "void" },
  pango_layout_set_ellipsize: { parameters: ["pointer", "i32"], result: "void" },
  pango_layout_set_alignment: { parameters: ["pointer", "i32"], result: "void" },
  pango_layout_set_spacing: { parameters: ["pointer", "i32"], result: "void" },
  pango_layout_is_ellipsized: { parameters: ["pointer"], result: "i32" },
  pango_layout_get_baseline: { parameters: ["pointer"], result: "i32" },
  pango_layout_get_extents: { parameters: ["pointer", "pointer", "pointer"], result: "void" }, // PangoRectangle *ink, *logical
  pango_attr_list_new: { parameters: [], result: "pointer" },
  pango_attr_list_unref: { parameters: ["pointer"], result: "void" }, // PangoAttrList *
  // PangoAttrList *, and a PangoAttribute * that the list takes over
  pango_attr_list_insert: { parameters: ["pointer", "pointer"], result: "void" },
  pango_attr_foreground_new: { parameters: ["u16", "u16", "u16"], result: "pointer" }, // guint16 red, green, blue
  pango_attr_style_new: { parameters: ["i32"], result: "pointer" }, // PangoStyle
} as const;

const pango = lazy(() => openLibrary("libpangocairo-1.0.so.0", "libpangocairo-1.0-0", SYMBOLS));

export interface Run {
  text: string;
  /** 0xRRGGBB. By default the canvas's. */
  colour?: number;
  italic?: boolean;
}

export interface Typesetting {
  size: number;
  weight: number;
  width: number;
  /** The limit for each paragraph. What does not fit ends in an ellipsis. */
  lines: number;
  centred: boolean;
}

/** The text's bounds, relative to the point at which it is drawn. */
export interface Extent {
  x: number;
  width: number;
  height: number;
  /** Of the first line. */
  baseline: number;
  /** It does not fit, and ends in an ellipsis. */
  isCut: boolean;
}

/** Between lines, as a share of the size. Pango's own factor goes wrong on a scaled canvas. */
const LEADING = 0.12;

/** Make it once the canvas has its scale. */
export class TextLayout implements Disposable {
  readonly #owned = new DisposableStack();
  readonly #layout: Deno.PointerValue;
  readonly #font: Deno.PointerValue;
  readonly #logical = Struct.zeroed(P.PangoRectangle.sizeof);

  /** `families` are separated by commas. Pango falls back on other fonts for missing glyphs. */
  constructor(private readonly canvas: Canvas, families: string) {
    const lib = pango();
    this.#layout = this.#owned.adopt(
      lib.pango_cairo_create_layout(canvas.context),
      (layout) => lib.g_object_unref(layout),
    );
    this.#font = this.#owned.adopt(
      lib.pango_font_description_new(),
      (font) => lib.pango_font_description_free(font),
    );
    lib.pango_font_description_set_family(this.#font, cString(families));
    lib.pango_layout_set_wrap(this.#layout, P.PANGO_WRAP_WORD_CHAR);
    lib.pango_layout_set_ellipsize(this.#layout, P.PANGO_ELLIPSIZE_END);
  }

  set(runs: Run[], { size, weight, width, lines, centred }: Typesetting): Extent {
    const lib = pango();
    const layout = this.#layout;
    lib.pango_font_description_set_weight(this.#font, weight);
    lib.pango_font_description_set_absolute_size(this.#font, size * P.PANGO_SCALE);
    lib.pango_layout_set_font_description(layout, this.#font);
    lib.pango_layout_set_width(layout, Math.max(1, Math.round(width * P.PANGO_SCALE)));
    lib.pango_layout_set_spacing(layout, Math.round(size * LEADING * P.PANGO_SCALE));
    // Pango miscalculates a height in units on a scaled canvas, so give it in lines.
    lib.pango_layout_set_height(layout, -Math.max(1, lines));
    lib.pango_layout_set_alignment(layout, centred ? P.PANGO_ALIGN_CENTER : P.PANGO_ALIGN_LEFT);
    lib.pango_layout_set_text(layout, cString(runs.map(({ text }) => text).join("")), -1);
    this.#style(runs);
    lib.pango_layout_get_extents(layout, null, this.#logical.pointer);
    const at = P.PangoRectangle;
    const read = (offset: number): number => this.#logical.i32(offset) / P.PANGO_SCALE;
    const baseline = lib.pango_layout_get_baseline(layout) / P.PANGO_SCALE;
    const isCut = lib.pango_layout_is_ellipsized(layout) !== 0;
    return { x: read(at.x), width: read(at.width), height: read(at.height), baseline, isCut };
  }

  #style(runs: Run[]): void {
    const lib = pango();
    const list = lib.pango_attr_list_new();
    let startByte = 0;
    for (const { text, colour, italic } of runs) {
      const endByte = startByte + cString(text).length - 1;
      const add = (pointer: Deno.PointerValue): void => {
        const attribute = Struct.at(pointer, P.PangoAttribute.sizeof);
        attribute.setI32(P.PangoAttribute.start_index, startByte);
        attribute.setI32(P.PangoAttribute.end_index, endByte);
        lib.pango_attr_list_insert(list, pointer);
      };
      const part = (shift: number): number => (colour! >> shift & 0xff) * 0x101;
      if (colour !== undefined) add(lib.pango_attr_foreground_new(part(16), part(8), part(0)));
      if (italic) add(lib.pango_attr_style_new(P.PANGO_STYLE_ITALIC));
      startByte = endByte;
    }
    lib.pango_layout_set_attributes(this.#layout, list);
    lib.pango_attr_list_unref(list);
  }

  /** Draws the text that was set last, in the canvas's colour. */
  show(x: number, y: number): void {
    this.canvas.moveTo(x, y);
    pango().pango_cairo_show_layout(this.canvas.context, this.#layout);
  }

  [Symbol.dispose](): void {
    this.#owned.dispose();
  }
}
