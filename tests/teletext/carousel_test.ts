import { formatPage } from "../../pipeline/decode/teletext/format_page.ts";
import { pageRows, pageText } from "../../pipeline/decode/teletext/page_text.ts";
import { TeletextCache } from "../../pipeline/decode/teletext/teletext_cache.ts";
import { SharedState } from "../../pipeline/threads/shared_state.ts";
import { MAX_CAROUSEL_BYTES, MAX_SUBPAGES } from "../../pipeline/transport/teletext/carousel.ts";
import { GAP_LINE } from "../../pipeline/transport/teletext/teletext_packets.ts";
import { mustRun } from "../support/programs.ts";
import { assert, test } from "../support/test.ts";
import { carouselOf, filler, header, linesOf, page, row, UNITS } from "./made_service.ts";

const formatted = (carousel, number, language = null) =>
  formatPage(carousel.subpagesOf(number).at(-1), carousel, language);
const textOf = (...args) => pageText(formatted(...args));

test("magazines are sent side by side, unless a header says that they are serial", () => {
  const sent = (serial) =>
    carouselOf([header(0x100, { serial }), header(0x200, { serial }), row(0x100, 1, "late"), filler(0x100)]);
  assert.deepEqual([textOf(sent(false), 0x100), textOf(sent(true), 0x100)], [["late"], []]);
});

test("rows that follow lost packets go into no page", () => {
  const gap = [0, 0, 0, 0, ...GAP_LINE];
  const carousel = carouselOf([
    ...UNITS,
    ...page(0x300, { 2: "Sun" }),
    gap,
    row(0x300, 3, "stray"),
    filler(0x300),
  ]);
  assert.deepEqual(textOf(carousel, 0x300), ["Rain"]);
});

test("a page that loses its subpages keeps none", () => {
  const carousel = carouselOf([...UNITS, ...page(0x200, { 2: "Over" }), filler(0x200)]);
  assert.deepEqual(carousel.subpagesOf(0x200).map(({ subpage }) => subpage), [0]);
});

test("links come from FLOF, or else from TOP, and mosaics have their Unicode", () => {
  const carousel = carouselOf(UNITS);
  const front = formatted(carousel, 0x100);
  assert.deepEqual(front.links, { red: 0x101, green: 0x200, yellow: 0x300, blue: 0x888, index: 0x100 });
  assert.equal(pageRows(front)[7].slice(0, 7), " ██▌▐🬋");
  assert.equal(formatted(carousel, 0x101).links.yellow, 0x300);
  assert.match(pageRows(formatted(carousel, 0x101))[24], /Weather/);
});

test("the page's control bits and the stream's language settle the alphabet", () => {
  assert.deepEqual(textOf(carouselOf(UNITS), 0x101), ["Grüße aus Köln"]);
  const carousel = carouselOf([...page(0x100, { 1: "_@." }, { alphabet: 3 }), filler(0x100)]);
  assert.deepEqual([textOf(carousel, 0x100, "cze"), textOf(carousel, 0x100, "tur")], [["řč."], ["Ğİ."]]);
});

test("text is kept when mosaics run into the right edge down to the last row", () => {
  const framed = `Text\x17${"\x7f".repeat(35)}`;
  const rows = Object.fromEntries(Array.from({ length: 23 }, (_, index) => [index + 1, framed]));
  const text = textOf(carouselOf([...page(0x100, rows), filler(0x100)]), 0x100);
  assert.deepEqual(text.map((line) => [line.slice(0, 4), line.length]), Array(23).fill(["Text", 41]));
});

for (const rowCount of [0, 24]) {
  test(`the oldest pages of ${rowCount} rows are dropped at the limits`, () => {
    const rows = linesOf(Array.from({ length: rowCount }, (_, index) => row(0x100, index + 1, "x")));
    const carousel = carouselOf([]);
    for (let sent = 0; sent < MAX_SUBPAGES + 200; sent++) {
      const [number, subpage] = [100 + Math.floor(sent / 70), 1 + sent % 70].map((each) =>
        parseInt(`${each}`, 16)
      );
      carouselOf([header(number, { subpage })], carousel);
      for (let at = 0; at < rows.length; at += 42) carousel.push(rows, at);
    }
    const kept = carousel.numbers.flatMap((number) => carousel.subpagesOf(number));
    assert.equal(kept.length, Math.min(MAX_SUBPAGES, Math.floor(MAX_CAROUSEL_BYTES / 42 / (rowCount + 1))));
    assert.deepEqual([carousel.numbers.includes(0x100), carousel.numbers.at(-1)], [false, 0x161]);
  });
}

test("lines that were read ahead wait for the clock, and a subtitle needs no header to end it", () => {
  const shared = SharedState.create();
  const cache = new TeletextCache(shared);
  shared.clock.set(1e6, 0, 0);
  const lines = linesOf(page(0x888, { 22: "\x0b\x0bHello" }, { boxed: true }));
  cache.receive({ generation: shared.main.generation, pid: 1, language: null, timeUs: 2e6, lines }, 0);
  assert.equal(cache.carousel, null);
  shared.clock.set(2e6, 0, 0);
  cache.review();
  assert.deepEqual(textOf(cache.carousel, 0x888), ["Hello"]);
});

test("formatting pages does not grow the C heap", async () => {
  const child = `${import.meta.dirname}/leak_child.ts`;
  const { stdout } = await mustRun(Deno.execPath(), ["run", "-A", "--v8-flags=--expose-gc", child]);
  // libzvbi's smallest allocation for a page is over 1 kB.
  assert.ok(parseFloat(stdout) < 200, `${stdout} bytes for each page`);
});
