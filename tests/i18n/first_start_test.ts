// The question for the language, and where its answer goes.
import { loadSettings } from "../../appliance/settings/load_settings.ts";
import { playOptionsOf } from "../../appliance/viewer/choose_source.ts";
import { scratchFolder, yagi } from "../support/programs.ts";
import { startYagi } from "../support/running.ts";
import { assert, test } from "../support/test.ts";

test("the first start asks for the language once, with a guess, and the screen keeps to the answer", async () => {
  using folder = scratchFolder();
  const env = { YAGI_DISCOVERY: "off", LANGUAGE: "", LC_ALL: "C.UTF-8", TZ: "Europe/Warsaw" };
  /** Countries are in the order of their names on the screen, which the English status thus gives away. */
  const firstCountries = async (running) => {
    await running.must("show setup");
    for (let page = 0; page < 25; page++) await running.must("key left");
    await running.must("key down");
    return (await running.must("status")).screen.selected;
  };
  {
    await using running = await startYagi(folder.path, ["--kiosk"], env);
    const { screen } = await running.until(({ screen }) => screen.page !== null);
    assert.deepEqual([screen.page, screen.selected], ["Language", "Polski"]);
    while ((await running.must("key up")).screen.selected !== "Deutsch");
    assert.equal((await running.must("key ok")).screen.page, "Sources");
  }
  await using running = await startYagi(folder.path, ["--kiosk"], env);
  assert.equal((await running.until(({ screen }) => screen.page !== null)).screen.page, "Sources");
  assert.equal(await firstCountries(running), "Egypt", "Ägypten follows Afghanistan");
});

test("the language is the default for sound and subtitles", async () => {
  using folder = scratchFolder();
  const languagesWith = async (settings, language) => {
    const config = `${folder.path}/yagi.toml`;
    await Deno.writeTextFile(config, settings);
    const options = playOptionsOf({}, await loadSettings({ config, "state-dir": folder.path, language }));
    return [options.languages, options.subtitles.languages];
  };
  assert.deepEqual(await languagesWith(""), [undefined, undefined]);
  assert.deepEqual(await languagesWith('language = "de"'), [["de"], ["de"]]);
  assert.deepEqual(await languagesWith('language = "de"\nsubtitle_languages = ["it"]', "fr_BE"), [["fr"], [
    "it",
  ]]);
  assert.deepEqual(await languagesWith('language = "de"\nlanguages = ["en"]'), [["en"], ["en"]]);
});

test("an unknown --language is refused, with those that there are", async () => {
  const { code, stderr } = await yagi(["--display", "none", "--language", "tlh"]);
  assert.equal(code, 2);
  assert.match(stderr, /--language.*de.*en.*pl/);
});
