import type { WantedLibrary } from "./measure.ts";

/** Bit fields have no offset, so each is set to 1 and looked for. */
const CHAR_FIELDS = ["conceal", "size", "opacity", "foreground", "background", "unicode"];
const bitName = (field: string): string => `VBI_CHAR_${field.toUpperCase()}_BIT`;

export const WANTED_ZVBI: WantedLibrary = {
  name: "zvbi",
  headers: ["string.h", "libzvbi.h"],
  major: "0",
  definitions: [
    `_Static_assert(sizeof(vbi_char) == 8, "vbi_char is not 8 bytes");`,
    "static int bit_of(vbi_char c) { unsigned long long bits; memcpy(&bits, &c, 8); return __builtin_ctzll(bits); }",
    ...CHAR_FIELDS.map((field) => `#define ${bitName(field)} bit_of((vbi_char){ .${field} = 1 })`),
    "#define VBI_NAV_LINK_BYTES sizeof(((vbi_page *)0)->nav_link[0])",
    "#define VBI_NAV_LINK_PGNO (offsetof(vbi_page, nav_link[0].pgno) - offsetof(vbi_page, nav_link))",
  ].join("\n"),
  structs: {
    vbi_sliced: "id:4 data:56",
    vbi_char: "",
    vbi_page: "rows:4 columns:4 text:8448 color_map:160 nav_link:48",
  },
  constants: `${CHAR_FIELDS.map(bitName).join(" ")} VBI_NAV_LINK_BYTES VBI_NAV_LINK_PGNO
      VBI_SLICED_TELETEXT_B VBI_EVENT_TTX_PAGE VBI_ANY_SUBNO VBI_WST_LEVEL_3p5 VBI_TRANSPARENT_SPACE
      VBI_TRANSPARENT_FULL VBI_DOUBLE_WIDTH VBI_DOUBLE_HEIGHT VBI_DOUBLE_SIZE`,
};
