// The web app's parental control and sleep timer, in Chromium.
import { startHome } from "../parental/home.ts";
import { launchBrowser } from "../support/browser.ts";
import { eventually } from "../support/running.ts";
import { assert, test } from "../support/test.ts";

test("the web app sets the locks, asks for the PIN to play, download and watch, and sets the sleep timer", async () => {
  await using home = await startHome();
  await using browser = await launchBrowser();
  await using tab = await browser.open((await home.must("pair")).web, { size: "phone" });
  const { page } = tab;
  tab.allow(/403/);
  const click = (name) => page.getByRole("button", { name, exact: true }).click();
  const visit = (hash) => page.evaluate((hash) => location.hash = hash, hash);
  const look = async (name) => (await tab.screenshot(name), await tab.checkAccessibility());
  const asking = page.getByRole("dialog", { name: "Enter the PIN" });
  const givePin = async (
    pin,
  ) => (await asking.getByLabel("PIN", { exact: true }).fill(pin), await click("Unlock"));

  await page.getByRole("navigation").waitFor();
  await visit("#/setup/parental");
  for (const label of ["Choose a new PIN", "Enter the new PIN again"]) {
    await page.getByLabel(label).fill("2013");
  }
  await click("Set the PIN");
  await page.getByLabel("Age limit").selectOption("12");
  await page.getByRole("option", { name: "1 · Harbour One" }).waitFor({ state: "attached" });
  await click("Lock with the PIN");
  await page.getByRole("button", { name: "Remove the lock of Harbour One" }).waitFor();
  await look("parental");
  const { maxAge, channels } = await home.must("parental");
  assert.deepEqual([maxAge, channels.map(({ number }) => number)], [12, [1]]);

  // The newest recording is of channel 1.
  await visit(`#/recordings`);
  const { title } = (await home.must("recordings")).recordings[0];
  await page.getByText(title).first().click();
  await click("Download");
  await givePin("0000");
  await asking.getByText("That is not the PIN.").waitFor();
  await look("wrong-pin");
  const [download] = await Promise.all([page.waitForEvent("download"), givePin("2013")]);
  assert.equal(Deno.readFileSync(await download.path())[0], 0x47);
  await click("Play on the TV");
  await asking.waitFor();
  assert.deepEqual(home.television.lock, { reason: "channel" });
  await givePin("2013");
  await home.untilPlaying();

  await home.must("channel 2");
  await home.must("lock");
  await visit("#/watch/channel/1");
  const isStream = (response) => response.url().endsWith("/channel/1.ts") && response.status() === 200;
  await Promise.all([page.waitForResponse(isStream), givePin("2013")]);

  await home.must("channel 1");
  await visit("#/remote");
  await click("Sleep timer");
  await look("sleep");
  await click("45 minutes");
  await page.getByText("Standby at").first().waitFor();
  await eventually(async () => !await page.getByRole("dialog").count());
  await look("remote-locked");
  assert.equal(home.television.sleepTimer.status.choice, 45);
  await click("Enter the PIN");
  await givePin("2013");
  await home.untilPlaying();
});
