// How soon the web app's guide is usable with 1,000 channels and 14 days, against 10 channels and one day.
import { launchBrowser } from "../support/browser.ts";
import { fillSampleState } from "../support/sample_state.ts";
import { scratchFolder } from "../support/programs.ts";
import { startServer } from "../support/server.ts";
import { assert } from "../support/test.ts";
import { median } from "./figures.ts";

const RUNS = 5;
const MAX_USABLE_MS = 1000;
const MAX_RATIO = 2;
const VIEWS = { phone: ".airing.now", desktop: ".programme" };

/** Runs in the page. Gives its clock once `selector` has been painted. */
function paintedAt(selector) {
  return new Promise((resolve) => {
    const look = () =>
      requestAnimationFrame(document.querySelector(selector) ? () => resolve(performance.now()) : look);
    look();
  });
}

/** From the start of navigation, with an empty cache. The grid then jumps to the last channels of the last day. */
async function measure(browser, server, size, { channels, days }) {
  await using tab = await browser.open(`${server.url}/pair`, {
    size,
    extraHTTPHeaders: { authorization: server.headers.authorization },
  });
  const { page } = tab;
  await page.addInitScript(`globalThis.painted = (${paintedAt})("${VIEWS[size]}")`);
  await page.goto(server.url);
  const usableMs = await page.evaluate("painted");
  if (size !== "desktop") return { usableMs };
  const jumpMs = await page.evaluate(`(async () => {
    const startMs = performance.now();
    const grid = document.querySelector(".grid");
    for (const cell of grid.querySelectorAll(".programme")) cell.dataset.old = "";
    grid.scrollTo(grid.scrollWidth * ${days - 0.5} / 15, grid.scrollHeight);
    return await (${paintedAt})('[aria-rowindex="${channels}"] .programme:not([data-old]) .airing-time') - startMs;
  })()`);
  return { usableMs, jumpMs };
}

await using browser = await launchBrowser();
await using owned = new AsyncDisposableStack();
const cases = [];
for (const contents of [{ channels: 10, days: 1 }, { channels: 1000, days: 14 }]) {
  const folder = owned.use(scratchFolder()).path;
  const { channelsPath } = await fillSampleState(folder, { ...contents, timers: 8, recordings: 0 });
  const server = owned.use(await startServer({ folder, args: ["--channels", channelsPath] }));
  // A checkout bundles the app at the first request, which the executable need not.
  await (await fetch(server.url, { headers: server.headers })).bytes();
  cases.push({ contents, server });
}

const misses = [];
for (const size of Object.keys(VIEWS)) {
  const runs = cases.map(() => []);
  // In turn, so that other load weighs on both alike.
  for (let run = 0; run < RUNS; run++) {
    for (const [at, { server, contents }] of cases.entries()) {
      runs[at].push(await measure(browser, server, size, contents));
    }
  }
  for (const figure of Object.keys(runs[0][0])) {
    const [smallMs, largeMs] = runs.map((each) => median(each.map((run) => run[figure])));
    const line = `${size} ${figure}: ${largeMs.toFixed(0)} with 1,000 channels, ${
      smallMs.toFixed(0)
    } with 10, ratio ${(largeMs / smallMs).toFixed(2)}`;
    console.log(line);
    if (largeMs > MAX_USABLE_MS || (figure === "usableMs" && largeMs / smallMs > MAX_RATIO)) {
      misses.push(line);
    }
  }
}
assert.deepEqual(misses, []);
