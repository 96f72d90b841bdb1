import { makeOsdBench, paint } from "../osd/osd_bench.ts";
import { assert, test } from "../support/test.ts";
import { cacheOf, filler, page } from "./made_service.ts";

const SIZE = { width: 960, height: 540 };

async function opened(keys = "text") {
  const bench = makeOsdBench();
  const cache = bench.television.player.teletext = cacheOf();
  bench.television.service.streams.push({ kind: "teletext" });
  await bench.press(keys);
  const after = async (more) => (await bench.press(more), bench.osd.status.selected);
  return Object.assign(bench, { cache, after, picture: () => paint(bench.osd.layers(), SIZE) });
}

const pixelAt = ({ pixels }, x, y) =>
  new Uint32Array(pixels.buffer)[Math.floor(y) * SIZE.width + Math.floor(x)];
/** Of a row of the page, at the left of the screen. */
const rowPixels = (picture, row, columns = 40) =>
  Array.from({ length: columns * 14 }, (_, x) => pixelAt(picture, 40 + x, 26 + (row + 0.5) * 19.5));
const hasInk = (pixels) => pixels.some((pixel) => pixel & 0xffffff);

test("digits, arrows and colour keys choose pages, and nothing reaches the channels", async () => {
  using bench = await opened();
  assert.deepEqual(bench.osd.status, { page: "Teletext", selected: "100", notice: null });
  for (
    const [keys, expected] of [
      ["up", "101"],
      ["up up", "300"],
      ["up up", "100"],
      ["down", "888"],
      ["9 0 1", "1--"],
      ["back", "888"],
      ["1 0 0 red", "101"],
      ["yellow", "300"],
      ["blue green", "200/3"],
      ["ok ok up right up right down", "319"],
      ["up right right down ok", "300"],
      ["1 0 0 ok down down", "Green"],
      ["ok", "200/3"],
    ]
  ) assert.equal(await bench.after(keys), expected, keys);
  await bench.press("back");
  assert.deepEqual([bench.osd.status.page, bench.calls], [null, []]);
});

test("subpages rotate as they are sent, until one is held or stepped to", async () => {
  using bench = await opened("text 2 0 0");
  const send = (
    subpage,
  ) => (bench.cache.send([...page(0x200, {}, { subpage }), filler(0x200)]), bench.osd.status.selected);
  assert.deepEqual([send(1), await bench.after("right"), send(3)], ["200/1", "200/2", "200/2"]);
  assert.equal(await bench.after("left left"), "200/3");
  assert.equal(await bench.after("ok up up up"), "Hold subpage");
  assert.deepEqual([await bench.after("ok back"), send(1)], ["200/3", "200/1"]);
  assert.deepEqual([await bench.after("ok up up up ok back"), send(2)], ["200/1", "200/1"]);
});

test("an awaited page shows when it comes, and a change of channel starts again", async () => {
  using bench = await opened("text 4 5 6");
  assert.equal(bench.osd.status.notice, "Waiting for page 456…");
  bench.cache.send([...page(0x456, { 12: "Here" }), filler(0x400)]);
  assert.equal(bench.osd.status.notice, null);
  assert.ok(hasInk(rowPixels(bench.picture(), 12)));
  bench.cache.close();
  bench.television.service.streams.pop();
  assert.deepEqual(bench.osd.status, {
    page: "Teletext",
    selected: "100",
    notice: "This programme has no teletext.",
  });
  assert.ok(!hasInk(rowPixels(bench.picture(), 12)));
});

test("hidden text shows when it is revealed", async () => {
  using bench = await opened("text 2 0 0");
  assert.ok(!hasInk(rowPixels(bench.picture(), 4)));
  await bench.press("info");
  assert.ok(hasInk(rowPixels(bench.picture(), 4)));
});

test("mosaics have sharp edges and no seams, and separated ones have gaps", async () => {
  using bench = await opened();
  const pixels = rowPixels(bench.picture(), 7, 12);
  assert.deepEqual(new Set(pixels), new Set([0xff000000, 0xff00ff00]));
  assert.deepEqual(new Set(pixels.slice(14, 42)), new Set([0xff00ff00]));
  assert.equal(new Set(pixels.slice(7 * 14, 9 * 14)).size, 2);
});

test("the text key goes from full to mixed to closed, and a subtitle page hides only its box", async () => {
  using bench = await opened();
  const alphas = () => [[4, 4], [480, 300]].map((place) => pixelAt(bench.picture(), ...place) >>> 24);
  assert.deepEqual(alphas(), [255, 255]);
  await bench.press("text");
  assert.deepEqual(alphas(), [0, 128]);
  await bench.press("8 8 8");
  assert.deepEqual([...alphas(), pixelAt(bench.picture(), 300, 485) >>> 24], [0, 0, 255]);
  await bench.press("text");
  assert.equal(bench.osd.status.page, null);
});

test("the menu has teletext only for a service that has it", async () => {
  using bench = await opened("ok");
  const labels = async () => {
    const seen = new Set();
    for (let count = 0; count < 16; count++) seen.add(await bench.after("down"));
    return seen;
  };
  assert.ok((await labels()).has("Teletext"));
  bench.television.service.streams.pop();
  assert.ok(!(await labels()).has("Teletext"));
});

test("the header rolls while a page is awaited, and a page that is shown follows its updates", async () => {
  using bench = await opened("text 4 5 6");
  const before = rowPixels(bench.picture(), 0);
  bench.cache.send([...page(0x777, {}), filler(0x700)]);
  assert.notDeepEqual(rowPixels(bench.picture(), 0), before);
  await bench.press("3 0 0");
  const inked = () => [2, 5].map((row) => hasInk(rowPixels(bench.picture(), row)));
  assert.deepEqual(inked(), [true, false]);
  bench.cache.send([...page(0x300, { 5: "Wind" }, { erase: false }), filler(0x300)]);
  assert.deepEqual(inked(), [true, true]);
});
