// Every scene of the screen, in every language.
import { PAGES } from "../../appliance/ui/osd/pages/catalogue.ts";
import { ENGLISH } from "../../appliance/i18n/locale.ts";
import { listLanguages } from "../../appliance/i18n/languages.ts";
import { t } from "../../appliance/i18n/text.ts";
import { Osd } from "../../appliance/ui/osd/osd.ts";
import { Zoom } from "../../appliance/ui/osd/zoom.ts";
import { installedTables } from "../../appliance/channels/scan/initial_table.ts";
import { sourcePaths } from "../../tools/translations/extract.ts";
import { moduleFacts } from "../architecture/module_facts.ts";
import { makeOsdBench, paint } from "../osd/osd_bench.ts";
import { makeLibrary, SCENES, withScene } from "../osd/scenes.ts";
import { scratchFolder } from "../support/programs.ts";
import { assert, test } from "../support/test.ts";
import { drawnTexts, layoutProblems } from "./drawn_texts.ts";
import { languageNames, localeNamed, plainWords } from "./languages.ts";

const read = (path) => Deno.readTextFileSync(`${import.meta.dirname}/../../${path}`);

/** The same in every language: products, standards, units, and what the keyboard's keys type. */
const NAMES =
  `Dolby Digital Plus AAC MP DVB SAT IP HDHomeRun dB dBm ABC abc http https www com fritz box hdhomerun local`;
/** What the scenes put in: channels, titles, tuners and addresses. */
const DATA = [...sourcePaths("tests/osd/")].filter((path) => !path.endsWith("_test.ts"))
  .flatMap((path) => moduleFacts(path, read(path)).strings)
  // Not the names of scenes, keys and commands.
  .filter((text) => !/^[a-z\d -]*$/.test(text) || text.length > 100);
const LONG_DATA = DATA.filter((text) => text.length > 40);

async function eachScene(locale, use, textSize = "normal") {
  using restore = new DisposableStack();
  // Some scenes make a bench of their own, so the setting would not reach them.
  const { of } = Zoom;
  Zoom.of = () => of({ text_size: textSize });
  restore.defer(() => Zoom.of = of);
  using library = scratchFolder();
  await makeLibrary(library.path);
  for (const name of Object.keys(SCENES)) {
    await withScene(
      name,
      library.path,
      locale,
      (layers) => layers.forEach((layer) => use(layer, name)));
  }
}

for (const language of await languageNames()) {
  test(`no text on the screen is cut, overlaps or leaves its box: ${language}`, async () => {
    const locale = await localeNamed(language);
    const problems = new Map();
    for (const size of ["larger", "normal"]) {
      await eachScene(locale, (layer, scene) => {
        for (const problem of layoutProblems(drawnTexts(layer, locale), LONG_DATA)) {
          problems.set(problem, `${scene}, text size ${size}`);
        }
      }, size);
    }
    assert.deepEqual([...problems].map(([problem, scene]) => `${scene}: ${problem}`), []);
  });
}

test("in the pseudo-language no scene has an untranslated word, and every page has a scene", async () => {
  const locale = await localeNamed("pseudo");
  const names = [...await listLanguages(), ...await installedTables()].map(({ name }) => name);
  const known = new Set(
    [NAMES, ...DATA, ...names].flatMap((text) => plainWords(text.replaceAll("\\n", " "))),
  );
  const messages = new Set(Object.keys(locale.messages).map((key) => key.split("\x04").at(-1)));
  const [untranslated, classes, titles] = [new Map(), new Set(), new Set()];
  await eachScene(locale, (layer, scene) => {
    classes.add(layer.constructor.name);
    titles.add(String(layer.title));
    for (const { words } of drawnTexts(layer, locale)) {
      // What has been typed may have lost its start.
      if (layer.typed?.endsWith(words.slice(1))) continue;
      if (messages.has(words) || plainWords(words).some((word) => !known.has(word))) {
        untranslated.set(words, scene);
      }
    }
  });
  assert.deepEqual([...untranslated].map(([words, scene]) => `${scene}: ${words}`), []);

  const source = [...sourcePaths("appliance/ui/osd/")].map(read).join("");
  const found = (pattern) => [...source.matchAll(pattern)].map(([, name]) => name);
  const pageClasses = found(/class (\w+) (?:implements Page|extends \w+Page)\b/g);
  const pageTitles = found(/\btitle(?::| =) t(?:\(|c\("[^"]*", )"([^"{]*)"/g);
  assert.ok(pageClasses.length > 5 && pageTitles.length > 15);
  assert.deepEqual(
    [
      ...pageClasses.filter((name) => !classes.has(name)),
      ...pageTitles.filter((title) => !titles.has(title)),
    ],
    [],
    "these pages have no scene",
  );
});

test("each page that has a name is opened by some scene", async () => {
  const shown = new Set();
  const { show } = Osd.prototype;
  Osd.prototype.show = function (name, ...rest) {
    shown.add(name);
    return show.call(this, name, ...rest);
  };
  await eachScene(ENGLISH, () => {}).finally(() => Osd.prototype.show = show);
  assert.deepEqual(Object.keys(PAGES).filter((name) => !shown.has(name)), []);
});

test("the check finds a text that is cut, that overlaps, or that leaves its box, and a little too long shrinks", () => {
  const text = t("Twenty-two letters long");
  const problems = (draw) => layoutProblems(drawnTexts({ draw }, ENGLISH), []).join();
  const [{ area: { width } }] = drawnTexts({ draw: (painter) => painter.text(text, 100, 100) }, ENGLISH);
  assert.equal(problems((painter) => painter.text(text, 100, 100, { width: 0.8 * width })), "");
  assert.match(problems((painter) => painter.text(text, 100, 100, { width: 0.6 * width })), /is cut/);
  assert.match(
    problems((painter) => painter.paragraph(text, { x: 99, y: 99, width: 99, height: 40 })),
    /is cut/,
  );
  assert.match(problems((painter) => [100, 200].map((x) => painter.text(text, x, 100))), /overlaps/);
  assert.match(problems((painter) => painter.text(text, 1700, 100)), /leaves its box/);
});

test("an open page changes its language at once, and the status stays English", async () => {
  using bench = makeOsdBench();
  await bench.press("ok down down down down ok ok down");
  const words = () => drawnTexts(bench.osd.layers().at(-1), bench.osd.locale).map(({ words }) => words);
  const [status, { pixels }] = [bench.osd.status, paint(bench.osd.layers())];
  assert.ok(words().includes("New timer") && words().includes("1 h"), `${words()}`);
  bench.osd.locale = await localeNamed("de");
  assert.ok(words().includes("Neuer Timer") && words().includes("1 Std."), `${words()}`);
  assert.deepEqual([bench.osd.status, status.page], [status, "New timer"]);
  assert.ok(
    paint(bench.osd.layers(), undefined, bench.osd.locale).pixels.some((value, at) => value !== pixels[at]),
  );
});
