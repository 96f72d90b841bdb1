// libzvbi, which makes a page of characters from teletext packets.
import Z from "./layouts/zvbi_0.json" with { type: "json" };
import { lazy, openLibrary } from "./library.ts";
import { Struct } from "./memory.ts";

// Unless noted, the first argument is vbi_decoder *.
const library = lazy(() =>
  openLibrary("libzvbi.so.0", "libzvbi0", {
    vbi_decoder_new: { parameters: [], result: "pointer" },
    vbi_decoder_delete: { parameters: ["pointer"], result: "void" },
    // int event_mask, vbi_event_handler, void *user_data
    vbi_event_handler_register: { parameters: ["pointer", "i32", "function", "pointer"], result: "i32" },
    vbi_teletext_set_default_region: { parameters: ["pointer", "i32"], result: "void" },
    // vbi_sliced *, int lines, double timestamp
    vbi_decode: { parameters: ["pointer", "pointer", "i32", "f64"], result: "void" },
    // vbi_page *, vbi_pgno, vbi_subno, vbi_wst_level, int display_rows, vbi_bool navigation
    vbi_fetch_vt_page: {
      parameters: ["pointer", "pointer", "i32", "i32", "i32", "i32", "i32"],
      result: "i32",
    },
    vbi_unref_page: { parameters: ["pointer"], result: "void" }, // vbi_page *
    // unsigned int *major, *minor, *micro
    vbi_version: { parameters: ["buffer", "buffer", "buffer"], result: "void" },
  })
);

const ROWS = 25;
const COLOURS = 40;
const LINKS = 6;

export interface Cell {
  /** Block mosaics are U+EE00 to U+EE7F, and other graphics follow them. */
  unicode: number;
  /** 0xRRGGBB. */
  foreground: number;
  /** Null where the picture shows behind the character. */
  background: number | null;
  /** Neither the character nor its background is shown, as outside the boxes of a subtitle. */
  isTransparent: boolean;
  isConcealed: boolean;
  /** How many columns and rows the character takes. Both are 0 in a cell that a larger one covers. */
  width: number;
  height: number;
}

export interface FormattedPage {
  /** 25 rows of 41 cells. libzvbi adds the last column, to balance the control codes in the first. */
  rows: Cell[][];
  /** Red, green, yellow, blue, one that is not used, and the index. 0 where there is none. */
  links: number[];
}

/** @throws {LibraryError} if libzvbi is missing. */
export function zvbiVersion(): string {
  const [major, minor, micro] = [0, 0, 0].map(() => new Uint32Array(1));
  library().vbi_version(major, minor, micro);
  return `${major[0]}.${minor[0]}.${micro[0]}`;
}

function cellAt(page: Struct, offset: number): Cell {
  const field = (bit: number, mask: number): number =>
    page.u32(offset + (bit >> 5) * 4) >>> (bit & 31) & mask;
  const colour = (bit: number): number => {
    const abgr = page.u32(Z.vbi_page.color_map + field(bit, 0xff) % COLOURS * 4);
    return (abgr & 0xff) << 16 | abgr & 0xff00 | abgr >> 16 & 0xff;
  };
  const [size, opacity] = [field(Z.VBI_CHAR_SIZE_BIT, 0xff), field(Z.VBI_CHAR_OPACITY_BIT, 0xff)];
  const span = (doubled: number): number =>
    size > Z.VBI_DOUBLE_SIZE ? 0 : size === doubled || size === Z.VBI_DOUBLE_SIZE ? 2 : 1;
  return {
    unicode: field(Z.VBI_CHAR_UNICODE_BIT, 0xffff),
    foreground: colour(Z.VBI_CHAR_FOREGROUND_BIT),
    background: opacity === Z.VBI_TRANSPARENT_FULL ? null : colour(Z.VBI_CHAR_BACKGROUND_BIT),
    isTransparent: opacity === Z.VBI_TRANSPARENT_SPACE,
    isConcealed: field(Z.VBI_CHAR_CONCEAL_BIT, 1) === 1,
    width: span(Z.VBI_DOUBLE_WIDTH),
    height: span(Z.VBI_DOUBLE_HEIGHT),
  };
}

export class VbiDecoder implements Disposable {
  readonly #owned: DisposableStack;
  readonly #decoder: Deno.PointerValue;
  readonly #sliced = Struct.zeroed(Z.vbi_sliced.sizeof);

  /**
   * `region` says which eight alphabets a page chooses from: EN 300 706 table 32.
   *
   * @throws {LibraryError} if libzvbi is missing.
   */
  constructor(region: number) {
    using owned = new DisposableStack();
    const lib = library();
    // It ignores teletext unless there is a handler.
    const handler = owned.adopt(
      new Deno.UnsafeCallback({ parameters: ["pointer", "pointer"], result: "void" }, () => {}),
      (callback) => callback.close(),
    );
    const decoder = this.#decoder = lib.vbi_decoder_new();
    if (decoder) owned.defer(() => lib.vbi_decoder_delete(decoder));
    if (!decoder || !lib.vbi_event_handler_register(decoder, Z.VBI_EVENT_TTX_PAGE, handler.pointer, null)) {
      throw new Error("libzvbi has no memory for a decoder");
    }
    lib.vbi_teletext_set_default_region(decoder, region);
    this.#sliced.setI32(Z.vbi_sliced.id, Z.VBI_SLICED_TELETEXT_B);
    this.#owned = owned.move();
  }

  /** One packet of 42 bytes, with the first bit sent as the lowest of each. */
  decode(packet: Uint8Array): void {
    new Uint8Array(this.#sliced.view.buffer).set(packet, Z.vbi_sliced.data);
    library().vbi_decode(this.#decoder, this.#sliced.pointer, 1, 0);
  }

  /** The latest subpage that a later header has ended. Null if there is none, or it is not for display. */
  fetch(number: number): FormattedPage | null {
    const lib = library();
    const page = Struct.zeroed(Z.vbi_page.sizeof);
    const level = Z.VBI_WST_LEVEL_3p5;
    if (!lib.vbi_fetch_vt_page(this.#decoder, page.pointer, number, Z.VBI_ANY_SUBNO, level, ROWS, 1)) {
      return null;
    }
    try {
      const columns = page.i32(Z.vbi_page.columns);
      const rowAt = (row: number): Cell[] =>
        Array.from(
          { length: columns },
          (_, column) => cellAt(page, Z.vbi_page.text + (row * columns + column) * Z.vbi_char.sizeof),
        );
      return {
        rows: Array.from({ length: page.i32(Z.vbi_page.rows) }, (_, row) => rowAt(row)),
        links: Array.from(
          { length: LINKS },
          (_, link) => page.i32(Z.vbi_page.nav_link + link * Z.VBI_NAV_LINK_BYTES + Z.VBI_NAV_LINK_PGNO),
        ),
      };
    } finally {
      lib.vbi_unref_page(page.pointer);
    }
  }

  [Symbol.dispose](): void {
    this.#owned.dispose();
  }
}
