// The web app's frame, remote control and guide, in Chromium, against a running Yagi.
import { guidePath } from "../../appliance/guide/guide_path.ts";
import { GuideStore } from "../../appliance/guide/guide_store.ts";
import { importKeysOf } from "../../appliance/guide/service_keys.ts";
import { launchBrowser } from "../support/browser.ts";
import { makeClip } from "../support/clips.ts";
import { fillSampleState } from "../support/sample_state.ts";
import { scratchFolder } from "../support/programs.ts";
import { broadcastOverHttp, eventually, startYagi } from "../support/running.ts";
import { startServer } from "../support/server.ts";
import { assert, test } from "../support/test.ts";

const HOUR_MS = 3_600_000;
/** So that no day ends during the test. */
const ZONE_AT_NOON = `Etc/GMT${
  (new Date().getUTCHours() - 12).toLocaleString("en", { signDisplay: "always" })
}`;
const CHANNELS = 120;
const HOSTILE = `<img src=x onerror="document.title='{title}'"><b>$&</b>`;
const HOSTILE_CHANNEL = { number: CHANNELS + 1, name: "<i>Odd & Co", url: "udp://127.0.0.1:39999" };

const button = (scope, name) => scope.getByRole("button", { name, exact: true });
const timersOf = async (server) => (await server.api("schedule")).timers;

/** It starts in an hour or two. */
function addProgramme(folder, channel, title) {
  const startMs = (Math.floor(Date.now() / HOUR_MS) + 2) * HOUR_MS;
  const event = { eventId: null, startMs, seconds: 7200, title, summary: "", description: `${title} again` };
  using store = new GuideStore(guidePath(folder));
  store.add(store.makeService(importKeysOf(channel)[1]), event);
}

async function fillFolder(folder, url) {
  const { channelsPath } = await fillSampleState(folder, {
    channels: CHANNELS,
    days: 2,
    timers: 0,
    recordings: 0,
    url,
  });
  const entry =
    `#EXTINF:-1 tvg-chno="${HOSTILE_CHANNEL.number}" group-title="<u>Odd",${HOSTILE_CHANNEL.name}\n${HOSTILE_CHANNEL.url}\n`;
  Deno.writeTextFileSync(channelsPath, entry, { append: true });
  addProgramme(folder, HOSTILE_CHANNEL, HOSTILE);
  return ["--channels", channelsPath];
}

async function useTheRemote(tab, server, size) {
  const { page } = tab;
  const playing = page.getByRole("region", { name: "On the television" });
  await server.must("channel 1");
  await playing.getByText("Harbour One").waitFor();
  if (size === "phone") await button(page, "Channel up").tap();
  else await page.keyboard.press("PageUp");
  await playing.getByText("Harbour Two").waitFor();
  assert.equal((await server.api("status")).channel.number, 2);
  await eventually(async () =>
    await playing.getByRole("heading").textContent() === (await server.api("status")).now.title
  );
  await tab.checkAccessibility();
  await tab.screenshot("remote");

  await button(page, "Digits").click();
  await tab.screenshot("digits");
  for (const name of ["1", "0", "OK"]) await button(page, name).click();
  await playing.getByText("Pitchside").waitFor();
}

async function holdAndType({ page }, server) {
  await server.must("volume 100");
  await button(page, "Volume down").hover();
  await page.mouse.down();
  await server.until(({ volume }) => volume <= 85);
  await page.mouse.up();

  await button(page, "Type on the television").click();
  await page.getByRole("textbox").pressSequentially("zoë 1");
  await server.until(({ screen }) => screen.typed === "zoë 1");
  await page.getByRole("textbox").fill("zebra");
  await server.until(({ screen }) => screen.typed === "zebra");
  await page.keyboard.press("Enter");
  await server.must("show search");
}

async function bookASeries(tab, server) {
  const { page } = tab;
  await page.getByRole("link", { name: "Search" }).click();
  await tab.screenshot("search-empty");
  await page.getByRole("searchbox").fill("<img");
  const result = page.getByRole("button", { name: /^<img/ });
  await result.waitFor();
  await tab.screenshot("search");
  await result.click();
  const dialog = page.getByRole("dialog", { name: HOSTILE, exact: true });
  await dialog.getByText(`${HOSTILE} again`).waitFor();
  await button(dialog, "Record series").click();
  await dialog.getByText("This will be recorded with its series.").waitFor();
  await dialog.getByText(`Every episode of “${HOSTILE}” will be recorded.`).waitFor();
  assert.deepEqual((await timersOf(server)).map(({ kind, title }) => [kind, title]), [["series", HOSTILE]]);
  assert.equal(await page.locator("img, b, i, u").count(), 0);
  await tab.checkAccessibility();
  await tab.screenshot("booked");

  await button(dialog, "Undo").click();
  await button(dialog, "Record series").waitFor();
  assert.deepEqual(await timersOf(server), []);
  await page.keyboard.press("Escape");
  await dialog.waitFor({ state: "detached" });
  assert(
    await result.evaluate((element) => element === document.activeElement),
    "the focus has not come back",
  );
}

async function browseTheGrid(tab, server) {
  const { page } = tab;
  const grid = page.getByRole("grid");
  await grid.getByRole("gridcell").first().waitFor();
  await tab.checkAccessibility();
  await tab.screenshot("grid");

  await grid.focus();
  for (const key of ["ArrowDown", "ArrowDown", "ArrowRight", "Enter"]) await page.keyboard.press(key);
  const dialog = page.getByRole("dialog");
  await dialog.getByText("Harbour Two").waitFor();
  await dialog.getByText(/An unexpected visitor/).waitFor();
  await tab.screenshot("details");
  await button(dialog, "Favourite channel").click();
  await dialog.getByRole("button", { name: "Favourite channel", pressed: true }).waitFor();
  await page.keyboard.press("Escape");

  await page.getByLabel("Day", { exact: true }).selectOption({ index: 1 });
  await grid.evaluate((element) => element.scrollTop = 99 * 60);
  const row = grid.locator('[aria-rowindex="100"]');
  await row.getByText("Pitchside Region 9").waitFor();
  assert(await grid.getByRole("row").count() < 25, "rows out of view are in the document");
  const { x, y, width, height } = await row.getByRole("rowheader").boundingBox();
  await page.mouse.click(x + width + 30, y + height / 2);
  await dialog.getByText("Tomorrow").waitFor();
  await page.keyboard.press("Escape");

  await page.getByLabel("Channels to show").selectOption("Favourites");
  await page.locator('[aria-rowcount="1"]').getByText("Harbour Two").waitFor();
  await server.api("favourite", { channel: 2, on: false });
  await page.getByText("No favourites yet").waitFor();
  await tab.screenshot("no-favourites");
}

test("the web app", async (t) => {
  using scratch = scratchFolder();
  const folder = scratch.path;
  await using browser = await launchBrowser();
  await using broadcast = await broadcastOverHttp(
    await makeClip(`${folder}/clip.ts`, { size: "160x90", seconds: 4 }),
    4,
  );
  const args = await fillFolder(folder, (number) => `${broadcast.url}/${number}`);

  {
    await using server = await startServer({ folder, args: ["1", ...args], television: true });
    for (const [size, theme] of [["phone", "dark"], ["desktop", "light"]]) {
      await using tab = await browser.open(server.web, { size, theme, timezoneId: ZONE_AT_NOON });
      const { page } = tab;
      await t.test(`${size}: pairs, and changes channel with the remote`, () =>
        useTheRemote(tab, server, size));
      if (size === "desktop") {
        await t.test("a held key repeats, and text reaches the screen", () => holdAndType(tab, server));
      }
      await t.test(`${size}: changes channel from now and next`, async () => {
        await page.getByRole("link", { name: "Guide" }).click();
        await page.getByLabel("Now and next").first().check();
        await page.getByTitle("Watch Arena on the television", { exact: true }).click();
        await server.until(({ channel }) => channel?.number === 5);
        await tab.checkAccessibility();
        await tab.screenshot("now");
      });
      await t.test(`${size}: books a series and undoes that, and a hostile title stays text`, () =>
        bookASeries(tab, server));
      await t.test(`${size}: the grid takes keys, loads what is scrolled to, and follows changes`, async () => {
        await page.getByRole("link", { name: "Back" }).click();
        await page.getByLabel("Grid").check();
        await browseTheGrid(tab, server);
      });
    }
  }

  await using server = await startServer({ folder, args });
  await using tab = await browser.open(server.web);
  const { page } = tab;
  await t.test("without a television it opens on the guide, and has no remote", async () => {
    await page.getByTitle("Watch Harbour One", { exact: true }).waitFor();
    assert.deepEqual(await page.getByRole("navigation").getByRole("link").allTextContents(), [
      "Guide",
      "Timers",
      "Recordings",
      "Set-up",
    ]);
  });
  await t.test("one tap records a programme, and says when no tuner will", async () => {
    const tuning = "DELIVERY_SYSTEM = DTMB\nFREQUENCY = 474000000\nBANDWIDTH_HZ = 8000000\nSERVICE_ID = 1";
    Deno.writeTextFileSync(`${folder}/aerial.conf`, `[Far Away]\n${tuning}\n`);
    addProgramme(folder, { name: "Far Away" }, "Distant Shores");
    await server.must(`playlist add ${folder}/aerial.conf`);
    await page.getByRole("link", { name: "Search" }).click();
    await page.getByRole("searchbox").fill("distant");
    await button(page, "Record “Distant Shores”").click();
    await page.getByRole("status").getByText("No tuner here receives DTMB channels.").waitFor();
    await page.getByRole("img", { name: "Has a conflict" }).waitFor();
    await tab.screenshot("conflict");
    await page.getByRole("button", { name: "Record “Distant Shores”", pressed: true }).click();
    await page.getByText("The timer for “Distant Shores” is removed.").waitFor();
    assert.deepEqual(await timersOf(server), []);
    await page.goBack();
  });
  await t.test("the chosen theme overrules the system's, and is kept", async () => {
    await button(page, "Appearance").click();
    await page.getByLabel("Light", { exact: true }).check();
    await page.reload();
    await page.getByRole("heading", { name: "Guide" }).waitFor();
    assert.equal(await page.evaluate("getComputedStyle(document.body).colorScheme"), "light");
  });

  tab.allow(/net::ERR_/);
  await server.must("quit");
  await server.child.status;
  await t.test("it says that the box is out of reach, and keeps what it shows", async () => {
    await page.getByRole("alert").getByText("Yagi is out of reach. Reconnecting…").waitFor();
    await page.getByTitle("Watch Harbour One", { exact: true }).waitFor();
    await tab.screenshot("offline");
  });
  const listPath = args[1];
  Deno.writeTextFileSync(
    listPath,
    Deno.readTextFileSync(listPath).replace(",Harbour One\n", ",Harbour Prime\n"),
  );
  await using yagi = await startYagi(
    folder,
    ["serve", ...args, "--listen", new URL(server.url).host],
    {},
    [],
  );
  await t.test("it recovers by itself, with what has changed meanwhile", async () => {
    await page.getByTitle("Watch Harbour Prime", { exact: true }).waitFor();
    assert.equal(await page.getByText("out of reach").count(), 0);
  });
  await t.test("it says how to pair again when its token is revoked", async () => {
    tab.allow(/status of 401/);
    const { tokens } = await server.api("tokens");
    await yagi.must(`revoke ${tokens.find(({ current }) => current).id}`);
    await page.getByRole("heading", { name: "This device is no longer paired" }).waitFor();
    await page.getByText("yagi pair").waitFor();
    await tab.checkAccessibility();
    await tab.screenshot("unpaired");
  });
});
