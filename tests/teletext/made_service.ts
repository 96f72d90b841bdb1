// A small teletext service with most of what a page can do.
import { TeletextCache } from "../../pipeline/decode/teletext/teletext_cache.ts";
import { Carousel } from "../../pipeline/transport/teletext/carousel.ts";
import { SharedState } from "../../pipeline/threads/shared_state.ts";
import { teletext, teletextDescriptor, unit, withSound } from "../subtitles/made_streams.ts";

const nibblesOf = (number, count) => Array.from({ length: count }, (_, index) => number >> 4 * index & 15);

export function header(
  page,
  { subpage = 0, erase = true, boxed = false, alphabet = 0, serial = false, clock = "20:12:00" } = {},
) {
  const subcode = subpage | (erase ? 0x80 : 0) | (boxed ? 0x8000 : 0);
  const nibbles = [...nibblesOf(page, 2), ...nibblesOf(subcode, 4), Number(boxed), alphabet << 1 | serial];
  return unit(page, 0, nibbles, `${page.toString(16)} NORTHTEXT Sat 14 Mar${clock}`);
}

export const row = (page, number, text) => unit(page, number, [], text);

/** Row 27, with a link's magazine given relative to the page's own. */
function links(page, targets) {
  const nibbles = targets.flatMap((target) => {
    const relative = (target ^ page) >> 8 & 7;
    return [...nibblesOf(target, 2), ...nibblesOf(0x3f7f | (relative & 1) << 7 | relative >> 1 << 14, 4)];
  });
  return unit(page, 27, [0, ...nibbles, 15], "");
}

/** The units of a page whose rows are given by number. */
export const page = (number, rows, options) => [
  header(number, options),
  ...Object.entries(rows).map(([at, text]) => row(number, Number(at), text)),
];
export const filler = (number) => header(number | 0xff);

/** TOP's table of page types, which makes 300 a block, and its table of titles. */
const TOP = [
  header(0x1f0),
  unit(0x1f0, 6, [4, ...Array(39).fill(8)], ""),
  unit(0x1f0, 21, [1, 0xf, 1, 0, 0, 0, 0, 2, ...Array(32).fill(15)], ""),
  header(0x1f1),
  unit(0x1f1, 1, [3, 0, 0, 0, 0, 0, 0, 0], "Weather"),
];

export const UNITS = [
  ...page(0x100, {
    1: "\x04\x1d\x03\x0dNorthern One",
    4: "\x06Lighthouse opens again\x07.......... 101",
    5: "\x06Quiz\x07............................ 200",
    7: "\x12\x7f\x7f\x35\x6a\x2c\x1a\x7f\x7f\x35\x6a\x2c\x07<b>&amp;",
    9: "\x01\x0eW i d e \x0c\x05\x0fB i g ",
    24: "\x01News     \x02Quiz     \x03Weather  \x06Subtitles",
  }),
  links(0x100, [0x101, 0x200, 0x300, 0x888, 0x1ff, 0x100]),
  ...page(0x101, { 2: "Gr}~e aus K|ln" }, { alphabet: 4 }),
  ...[1, 2, 3].flatMap((
    subpage,
  ) => [...page(0x200, { 2: `Question ${subpage}`, 4: "\x18Answer" }, { subpage }), filler(0x200)]),
  ...page(0x300, { 2: "Rain" }),
  ...page(0x888, { 22: "\x0d\x0b\x0bWhere is the lighthouse?\x0a\x0a" }, { boxed: true }),
  ...TOP,
  ...[0x100, 0x200, 0x300, 0x800].map(filler),
];

export const linesOf = (units) => Uint8Array.from(units.flatMap((bytes) => bytes.slice(4)));

export function carouselOf(units, carousel = new Carousel()) {
  const lines = linesOf(units);
  for (let at = 0; at < lines.length; at += 42) carousel.push(lines, at);
  return carousel;
}

/** `send` delivers units at once. */
export function cacheOf(units = UNITS) {
  const cache = new TeletextCache(SharedState.create());
  const send = (more) => cache.receive({ generation: -1, pid: 1, language: "eng", lines: linesOf(more) }, -1);
  send(units);
  return Object.assign(cache, { send });
}

/** Three units to a PES packet, which then fills a transport packet as it must. */
export function streamOf(units = UNITS, { initialPage = 0x100, ...options } = {}) {
  const stuffing = [0xff, 44, ...Array(44).fill(0xff)];
  const packets = Array.from({ length: Math.ceil(units.length / 3) }, (_, index) => [
    index * 0.02,
    teletext(...[...units.slice(index * 3, index * 3 + 3), stuffing, stuffing].slice(0, 3)),
  ]);
  return withSound(teletextDescriptor(["eng", 1, initialPage]), packets, options);
}
