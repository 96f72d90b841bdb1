import { assert, test } from "../support/test.ts";
import { guide, makeOsdBench } from "./osd_bench.ts";

/** Searches go on, in steps, until they are released. */
async function openSearch() {
  const owned = new DisposableStack();
  const bench = owned.use(makeOsdBench());
  const { search } = guide;
  const running = new Set();
  let isHeld = true;
  guide.search = function* (text, ...rest) {
    running.add(text);
    try {
      while (isHeld) yield;
      return yield* search(text, ...rest);
    } finally {
      running.delete(text);
    }
  };
  owned.defer(() => guide.search = search);
  await bench.osd.show("search");
  const turn = () => new Promise((resolve) => setImmediate(resolve));
  const searched = async () => (await turn(), await turn(), [...running]);
  return Object.assign(owned, { bench, searched, release: () => isHeld = false });
}

test("the screen's keyboard works during a search, and each letter ends the search before", async () => {
  using page = await openSearch();
  await page.bench.press("ok right ok");
  assert.deepEqual([page.bench.osd.status.typed, await page.searched()], ["ab", ["ab"]]);
  await page.bench.press("back");
  assert.deepEqual(await page.searched(), []);
});

test("Enter during a search opens the first result of all that was typed", async () => {
  using page = await openSearch();
  const { osd, press } = page.bench;
  for (const letter of "kitchen") osd.type(letter);
  const pressed = press("ok");
  assert.deepEqual([await page.searched(), osd.status.page], [["kitchen"], "Search"]);
  page.release();
  await pressed;
  assert.equal(osd.status.page, "Programme");
  await press("back");
  assert.match(osd.status.selected, /Kitchen/);
});
