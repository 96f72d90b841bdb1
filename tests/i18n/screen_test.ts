// Every scene of the screen, in every language.
import { PAGES } from "../../appliance/ui/osd/pages/catalogue.ts";
import { ENGLISH } from "../../appliance/i18n/locale.ts";
import { listLanguages } from "../../appliance/i18n/languages.ts";
import { t } from "../../appliance/i18n/text.ts";
import { Osd } from "../../appliance/ui/osd/osd.ts";
import { ListPage } from "../../appliance/ui/osd/pages/list_page.ts";
import { SourcesPage } from "../../appliance/ui/osd/pages/sources_page.ts";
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
const NAMES = `Dolby Digital Plus AAC MP DVB SAT IP HDHomeRun HDMI CEC Unicable DiSEqC LNB USALS II EN dB dBm
  ABC abc http https www com fritz box hdhomerun local`;
/** What the scenes put in: channels, titles, tuners and addresses. */
const DATA = [...sourcePaths("tests/osd/"), ...sourcePaths("tests/teletext/")].filter((path) =>
  !path.endsWith("_test.ts")
)
  .flatMap((path) => moduleFacts(path, read(path)).strings)
  // Not the names of scenes, keys and commands.
  .filter((text) => !/^[a-z\d -]*$/.test(text) || text.length > 100);
const LONG_DATA = DATA.filter((text) => text.length > 40);

const MAX_ROWS = 12;

/** Gives `use` each layer of each scene, and a list again for each of its rows that has more to say beside it. */
async function eachScene(textSize, use) {
  using library = scratchFolder();
  await makeLibrary(library.path);
  using restore = new DisposableStack();
  // Some scenes make a bench of their own, so the setting would not reach them.
  const { of } = Zoom;
  Zoom.of = () => of({ text_size: textSize });
  restore.defer(() => Zoom.of = of);
  for (const name of Object.keys(SCENES)) {
    await withScene(name, library.path, ENGLISH, async (layers) => {
      for (const layer of layers) {
        use(layer, name);
        if (!(layer instanceof ListPage || layer instanceof SourcesPage)) continue;
        const first = String(layer.selected);
        for (
          let row = 0;
          row < MAX_ROWS && await layer.press("down") && `${layer.selected}` !== first;
          row++
        ) {
          use(layer, name);
        }
      }
    });
  }
}

test("every scene, in every language", async (context) => {
  const names = await languageNames();
  const locales = new Map(await Promise.all(names.map(async (name) => [name, await localeNamed(name)])));
  const problems = new Map(names.map((name) => [name, new Map()]));
  const [pseudoTexts, classes, titles, shown] = [new Map(), new Set(), new Set(), new Set()];
  {
    using restore = new DisposableStack();
    const { show } = Osd.prototype;
    Osd.prototype.show = function (name, ...rest) {
      shown.add(name);
      return show.call(this, name, ...rest);
    };
    restore.defer(() => Osd.prototype.show = show);
    for (const size of ["larger", "normal"]) {
      await eachScene(size, (layer, scene) => {
        classes.add(layer.constructor.name);
        titles.add(String(layer.title));
        for (const [name, locale] of locales) {
          const texts = drawnTexts(layer, locale);
          for (const problem of layoutProblems(texts, LONG_DATA)) {
            problems.get(name).set(problem, `${scene}, text size ${size}`);
          }
          for (const { words, isBroadcast } of name === "pseudo" ? texts : []) {
            // What has been typed may have lost its start.
            if (!isBroadcast && !layer.typed?.endsWith(words.slice(1))) pseudoTexts.set(words, scene);
          }
        }
      });
    }
  }
  const lines = (found) => [...found].map(([text, scene]) => `${scene}: ${text}`);

  for (const [name, found] of problems) {
    await context.test(`no text is cut, overlaps or leaves its box: ${name}`, () => {
      assert.deepEqual(lines(found), []);
    });
  }

  if (!locales.has("pseudo")) return;
  await context.test("in the pseudo-language no word is untranslated", async () => {
    const others = [...await listLanguages(), ...await installedTables()].map(({ name }) => name);
    const known = new Set(
      [NAMES, ...DATA, ...others].flatMap((text) => plainWords(text.replaceAll("\\n", " "))),
    );
    const ids = new Set(Object.keys(locales.get("pseudo").messages).map((key) => key.split("\x04").at(-1)));
    const untranslated = [...pseudoTexts]
      .filter(([words]) => ids.has(words) || plainWords(words).some((word) => !known.has(word)));
    assert.deepEqual(lines(untranslated), []);
  });

  await context.test("every page's class, title and name has a scene", () => {
    const source = [...sourcePaths("appliance/ui/osd/")].map(read).join("");
    const found = (pattern) => [...source.matchAll(pattern)].map(([, name]) => name);
    const pageClasses = found(/class (\w+) (?:implements Page|extends \w+Page)\b/g);
    const pageTitles = found(/\btitle(?::| =) t(?:\(|c\("[^"]*", )"([^"{]*)"/g);
    assert.ok(pageClasses.length > 5 && pageTitles.length > 15);
    assert.deepEqual([
      ...pageClasses.filter((name) => !classes.has(name)),
      ...pageTitles.filter((title) => !titles.has(title)),
      ...Object.keys(PAGES).filter((name) => !shown.has(name)),
    ], []);
  });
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
