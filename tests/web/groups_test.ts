// The web app's groups, logos and rescans, in Chromium.
import { multiplexBytes, nit } from "../scan/network.ts";
import { makeImage } from "../channels/osd_with_core.ts";
import { startSatipServer } from "../satip/server.ts";
import { launchBrowser } from "../support/browser.ts";
import { scratchFolder } from "../support/programs.ts";
import { eventually } from "../support/running.ts";
import { startServer } from "../support/server.ts";
import { assert, test } from "../support/test.ts";

const vdr = (name, id, video = 101, ca = 0) =>
  `${name}:11362:hC23M5O35S1:S19.2E:22000:${video}:102:0:${ca}:${id}:1:1:0\n`;

test("groups are made, filled, renamed, chosen and deleted; logos show; a rescan is reported", async () => {
  using folder = scratchFolder();
  const { path } = folder;
  await makeImage(`${path}/one.png`, "testsrc2=s=220x132");
  // The one frequency in Astra's table.
  const multiplexes = { 11362: multiplexBytes(1, [[1, "One"], [5, "Five"]], nit([[1]])) };
  await using satip = await startSatipServer({ tuners: "DVBS2-1", multiplexes });
  Deno.writeTextFileSync(`${path}/own.conf`, vdr("One", 1) + vdr("Cello", 2, 0) + vdr("Pay", 3, 101, 1702));
  Deno.writeTextFileSync(`${path}/yagi.toml`, `picons = "."\nnetwork_tuners = ["${satip.address}"]\n`);
  await using server = await startServer({ folder: path, args: ["--channels", `${path}/own.conf`] });
  await using browser = await launchBrowser();
  await using tab = await browser.open(server.web, { size: "phone", theme: "dark" });
  const { page } = tab;
  const button = (name, scope = page) => scope.getByRole("button", { name, exact: true });
  const visit = (hash) => page.evaluate((hash) => location.hash = hash, hash);
  const untilShown = (selector, names) =>
    eventually(async () => String(await page.locator(selector).allInnerTexts()) === names);
  const look = async (name) => (await tab.screenshot(name), await tab.checkAccessibility());
  await page.getByRole("navigation").waitFor();

  await visit("/setup/channels");
  await untilShown(".lineup .row-title", "One,Cello");
  await eventually(() => page.locator(".lineup img").evaluate((image) => image.naturalWidth === 220));
  await look("channel-logos");
  await button("Groups of Cello").click();
  await page.getByLabel("New group").fill("Music");
  await button("Create").click();
  await page.getByRole("switch", { name: "Music", checked: true }).waitFor();
  await look("memberships");
  await button("Close").click();
  await page.getByLabel("Channels to show").selectOption("Music");
  await untilShown(".lineup .row-title", "Cello");
  await button("Use for up and down").click();
  await button("Rename or delete").click();
  await page.getByLabel("Name", { exact: true }).fill("Classics");
  await button("Rename").click();
  await eventually(async () => (await server.api("groups")).chosen === "own:Classics");

  await visit("/guide");
  await untilShown(".channel-name", "Cello");
  await page.getByLabel("Channels to show").selectOption("All channels");
  await untilShown(".channel-name", "One,Cello");
  await page.getByRole("img", { name: "Radio" }).waitFor();
  await look("guide-logos");

  await visit("/setup/channels");
  await page.getByLabel("Channels to show").selectOption("Classics");
  await button("Rename or delete").click();
  await button("Delete the group").click();
  await button("Delete").click();
  await untilShown(".lineup .row-title", "One,Cello");

  assert.equal((await server.api("groups")).chosen, "all");

  await visit("/setup/scan");
  await page.getByRole("radio", { name: "Satellite" }).check();
  await page.getByRole("combobox").selectOption({ label: "Astra-19.2E" });
  await button("Start the scan").click();
  await page.getByText("1 channel is new.").waitFor();
  await untilShown(".scan-names li", "Five");
  await look("rescan");
});
