// Debian's Chromium, driven by Playwright. With YAGI_SCREENSHOTS set to a folder, screenshots are kept there.
import axe from "axe-core";
import { chromium } from "playwright-core";
import { assert } from "./test.ts";

export const SIZES = {
  phone: { viewport: { width: 390, height: 844 }, hasTouch: true, isMobile: true },
  desktop: { viewport: { width: 1280, height: 800 } },
};

const FLAGS = [
  "--disable-gpu",
  "--disable-quic",
  "--no-first-run",
  "--disable-background-networking",
  "--disable-component-update",
  "--disable-sync",
  "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1, EXCLUDE localhost",
];

/** It only ends a hang, and is no measure of speed. */
const TIMEOUT_MS = 60_000;

function chromiumPath() {
  for (const folder of Deno.env.get("PATH").split(":")) {
    try {
      if (Deno.statSync(`${folder}/chromium`).isFile) return `${folder}/chromium`;
    } catch { /* Not in this folder. */ }
  }
  throw new Error("Cannot find chromium: run deno run -A tools/setup.ts tests");
}

async function openTab(browser, url, { size = "phone", theme = "dark", ...options } = {}) {
  const context = await browser.newContext({
    ...SIZES[size],
    colorScheme: theme,
    locale: "en-GB",
    reducedMotion: "reduce",
    ...options,
  });
  context.setDefaultTimeout(TIMEOUT_MS);
  const page = await context.newPage();
  const problems = [];
  const allowed = [];
  // Chromium reports each violation of the CSP, and each failed request, as a console error.
  page.on("console", (message) => {
    if (message.type() === "error") problems.push(`${message.text()} (${message.location().url})`);
  });
  page.on("pageerror", (error) => problems.push(error.stack ?? error.message));
  context.on("request", (request) => {
    const { protocol, host } = new URL(request.url());
    if (!["data:", "blob:"].includes(protocol) && host !== new URL(url).host) {
      problems.push(`A request to another host: ${request.url()}`);
    }
  });
  await page.goto(url);
  return {
    page,
    /** For a console error that the test brings about, such as a refused command's status. */
    allow: (pattern) => void allowed.push(pattern),
    async checkAccessibility() {
      if (!await page.evaluate("'axe' in window")) await page.evaluate(`${axe.source};0`);
      const { violations } = await page.evaluate("axe.run({ resultTypes: ['violations'], preload: false })");
      assert.deepEqual(
        violations.flatMap(({ id, nodes }) =>
          nodes.map((node) => `${id}: ${node.html} ${node.failureSummary}`)
        ),
        [],
      );
    },
    async screenshot(name) {
      const folder = Deno.env.get("YAGI_SCREENSHOTS");
      if (!folder) return;
      for (const colorScheme of [theme === "dark" ? "light" : "dark", theme]) {
        await page.emulateMedia({ colorScheme });
        await page.screenshot({ path: `${folder}/${name}-${size}-${colorScheme}.png` });
      }
    },
    /** Fails if the page has logged an error or asked another host. */
    async [Symbol.asyncDispose]() {
      const unexpected = problems.filter((problem) => !allowed.some((pattern) => pattern.test(problem)));
      await context.close();
      assert.deepEqual(unexpected, []);
    },
  };
}

/** One for a test file. Each tab has cookies and storage of its own. */
export async function launchBrowser() {
  const browser = await chromium.launch({ executablePath: chromiumPath(), args: FLAGS });
  return {
    open: (url, options) => openTab(browser, url, options),
    [Symbol.asyncDispose]: () => browser.close(),
  };
}
