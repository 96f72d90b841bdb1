// Drawing with Cairo, into memory that the caller owns.
import P from "../layouts/pango_1.json" with { type: "json" };
import { lazy, openLibrary } from "../library.ts";

// Unless noted, the first argument is cairo_t *, and the doubles are coordinates.
const SYMBOLS = {
  // unsigned char *data, cairo_format_t, int width, int height, int stride
  cairo_image_surface_create_for_data: {
    parameters: ["buffer", "i32", "i32", "i32", "i32"],
    result: "pointer",
  },
  cairo_surface_finish: { parameters: ["pointer"], result: "void" }, // cairo_surface_t *
  cairo_surface_destroy: { parameters: ["pointer"], result: "void" }, // cairo_surface_t *
  cairo_create: { parameters: ["pointer"], result: "pointer" }, // cairo_surface_t *
  cairo_destroy: { parameters: ["pointer"], result: "void" },
  cairo_save: { parameters: ["pointer"], result: "void" },
  cairo_restore: { parameters: ["pointer"], result: "void" },
  cairo_translate: { parameters: ["pointer", "f64", "f64"], result: "void" },
  cairo_scale: { parameters: ["pointer", "f64", "f64"], result: "void" },
  cairo_set_operator: { parameters: ["pointer", "i32"], result: "void" }, // cairo_operator_t
  cairo_set_antialias: { parameters: ["pointer", "i32"], result: "void" }, // cairo_antialias_t
  cairo_set_source_rgba: { parameters: ["pointer", "f64", "f64", "f64", "f64"], result: "void" },
  // cairo_surface_t *, double x, double y
  cairo_set_source_surface: { parameters: ["pointer", "pointer", "f64", "f64"], result: "void" },
  cairo_get_source: { parameters: ["pointer"], result: "pointer" },
  cairo_pattern_set_filter: { parameters: ["pointer", "i32"], result: "void" }, // cairo_pattern_t *, cairo_filter_t
  cairo_new_path: { parameters: ["pointer"], result: "void" },
  cairo_move_to: { parameters: ["pointer", "f64", "f64"], result: "void" },
  cairo_line_to: { parameters: ["pointer", "f64", "f64"], result: "void" },
  // double xc, yc, radius, angle1, angle2
  cairo_arc: { parameters: ["pointer", "f64", "f64", "f64", "f64", "f64"], result: "void" },
  cairo_rectangle: { parameters: ["pointer", "f64", "f64", "f64", "f64"], result: "void" },
  cairo_fill: { parameters: ["pointer"], result: "void" },
  cairo_clip: { parameters: ["pointer"], result: "void" },
  cairo_paint: { parameters: ["pointer"], result: "void" },
  // The rest take cairo_font_options_t *, and then an enum.
  cairo_font_options_create: { parameters: [], result: "pointer" },
  cairo_font_options_destroy: { parameters: ["pointer"], result: "void" },
  cairo_font_options_set_antialias: { parameters: ["pointer", "i32"], result: "void" },
  cairo_font_options_set_hint_style: { parameters: ["pointer", "i32"], result: "void" },
  cairo_font_options_set_hint_metrics: { parameters: ["pointer", "i32"], result: "void" },
  cairo_set_font_options: { parameters: ["pointer", "pointer"], result: "void" }, // cairo_t *, the options
} as const;

const cairo = lazy(() => openLibrary("libcairo.so.2", "libcairo2", SYMBOLS));

interface Box {
  x: number;
  y: number;
  width: number;
  height: number;
}

/** Rows of premultiplied ARGB, with no gaps. Cairo lets go of `pixels` when `owner` is disposed of. */
function surfaceOn(
  pixels: Uint8Array,
  width: number,
  height: number,
  owner: DisposableStack,
): Deno.PointerValue {
  if (pixels.length < width * height * 4) throw new RangeError(`Too few pixels for ${width}x${height}`);
  const bytes = pixels as Uint8Array<ArrayBuffer>;
  return owner.adopt(
    {
      bytes,
      surface: cairo().cairo_image_surface_create_for_data(
        bytes,
        P.CAIRO_FORMAT_ARGB32,
        width,
        height,
        width * 4,
      ),
    },
    ({ surface }) => {
      cairo().cairo_surface_finish(surface);
      cairo().cairo_surface_destroy(surface);
    },
  ).surface;
}

export class Canvas implements Disposable {
  readonly #owned: DisposableStack;
  /** The `cairo_t`. */
  readonly context: Deno.PointerValue;

  constructor(pixels: Uint8Array, width: number, height: number) {
    using owned = new DisposableStack();
    const lib = cairo();
    this.context = owned.adopt(
      lib.cairo_create(surfaceOn(pixels, width, height, owned)),
      (context) => lib.cairo_destroy(context),
    );
    // No hinting, so that text lays out alike at every scale. Grey antialiasing, as the subpixel order is unknown.
    const options = lib.cairo_font_options_create();
    lib.cairo_font_options_set_antialias(options, P.CAIRO_ANTIALIAS_GRAY);
    lib.cairo_font_options_set_hint_style(options, P.CAIRO_HINT_STYLE_NONE);
    lib.cairo_font_options_set_hint_metrics(options, P.CAIRO_HINT_METRICS_OFF);
    lib.cairo_set_font_options(this.context, options);
    lib.cairo_font_options_destroy(options);
    this.#owned = owned.move();
  }

  /** Moves the origin, and then scales. */
  transform(x: number, y: number, xScale: number, yScale: number): void {
    cairo().cairo_translate(this.context, x, y);
    cairo().cairo_scale(this.context, xScale, yScale);
  }

  /** Straight 0xAARRGGBB. */
  setColour(argb: number): void {
    const part = (shift: number): number => (argb >>> shift & 0xff) / 0xff;
    cairo().cairo_set_source_rgba(this.context, part(16), part(8), part(0), part(24));
  }

  moveTo(x: number, y: number): void {
    cairo().cairo_new_path(this.context);
    cairo().cairo_move_to(this.context, x, y);
  }

  /** `replace` does not blend with what is there, which is quicker. */
  fillBox({ x, y, width, height }: Box, cornerRadius: number, replace: boolean): void {
    const lib = cairo();
    const radius = Math.min(cornerRadius, width / 2, height / 2);
    const [left, top, right, bottom] = [x + radius, y + radius, x + width - radius, y + height - radius];
    lib.cairo_new_path(this.context);
    if (!radius) lib.cairo_rectangle(this.context, x, y, width, height);
    else {
      [[right, bottom], [left, bottom], [left, top], [right, top]].forEach(([centreX, centreY], quarter) =>
        lib.cairo_arc(
          this.context,
          centreX,
          centreY,
          radius,
          quarter * Math.PI / 2,
          (quarter + 1) * Math.PI / 2,
        )
      );
    }
    if (replace) lib.cairo_set_operator(this.context, P.CAIRO_OPERATOR_SOURCE);
    lib.cairo_fill(this.context);
    if (replace) lib.cairo_set_operator(this.context, P.CAIRO_OPERATOR_OVER);
  }

  /** With its edges on whole pixels, so that boxes which touch show no seam. */
  fillSharpBox(box: Box): void {
    cairo().cairo_set_antialias(this.context, P.CAIRO_ANTIALIAS_NONE);
    this.fillBox(box, 0, false);
    cairo().cairo_set_antialias(this.context, P.CAIRO_ANTIALIAS_DEFAULT);
  }

  fillPolygon(corners: [x: number, y: number][]): void {
    cairo().cairo_new_path(this.context);
    for (const [x, y] of corners) cairo().cairo_line_to(this.context, x, y);
    cairo().cairo_fill(this.context);
  }

  /** Runs `draw` clipped to `box`, and restores the transform afterwards. */
  within({ x, y, width, height }: Box, draw: () => void): void {
    const lib = cairo();
    lib.cairo_save(this.context);
    try {
      lib.cairo_new_path(this.context);
      lib.cairo_rectangle(this.context, x, y, width, height);
      lib.cairo_clip(this.context);
      draw();
    } finally {
      lib.cairo_restore(this.context);
    }
  }

  drawImage(pixels: Uint8Array, width: number, height: number, to: Box): void {
    using owned = new DisposableStack();
    const lib = cairo();
    const image = surfaceOn(pixels, width, height, owned);
    this.within(to, () => {
      this.transform(to.x, to.y, to.width / width, to.height / height);
      lib.cairo_set_source_surface(this.context, image, 0, 0);
      lib.cairo_pattern_set_filter(lib.cairo_get_source(this.context), P.CAIRO_FILTER_BILINEAR);
      lib.cairo_paint(this.context);
    });
  }

  [Symbol.dispose](): void {
    this.#owned.dispose();
  }
}
