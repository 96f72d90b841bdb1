// Every page of the web app at phone size, in every language. With YAGI_SCREENSHOTS set, each gets a contact sheet.
import { parse } from "@babel/parser";
import { listLanguages } from "../../appliance/i18n/languages.ts";
import { nodesIn, sourcePaths } from "../../tools/translations/extract.ts";
import { launchBrowser } from "../support/browser.ts";
import { makeClip } from "../support/clips.ts";
import { fillSampleState } from "../support/sample_state.ts";
import { mustRun, scratchFolder } from "../support/programs.ts";
import { broadcastOverHttp, eventually } from "../support/running.ts";
import { startServer } from "../support/server.ts";
import { assert, LONG, test } from "../support/test.ts";
import { FINDINGS } from "./findings.ts";
import { languageNames, localeNamed, plainWords } from "./languages.ts";

const read = (path) => Deno.readTextFileSync(`${import.meta.dirname}/../../${path}`);
/** The same in every language. */
const NAMES = "Yagi yagi pair HDHomeRun XMLTV kB MB GB TB dB dBm http https";

const click = (selector) => (page) => page.locator(`main ${selector}`).first().click();
const pick = (index) => (page) => page.locator("main .segmented label").nth(index).click();
const press = (id) => (page, say) => page.getByRole("button", { name: say(id), exact: true }).first().click();

/** This machine gives only a few kinds of finding. */
const showEveryFinding = async (page, say) => {
  await page.route("**/doctor", async (route) => {
    const reply = await (await route.fetch()).text();
    await route.fulfill({ json: JSON.parse(reply, (key, value) => key === "findings" ? FINDINGS : value) });
  }, { times: 1 });
  await press("Check again")(page, say);
  await page.getByText("DVB-S2").waitFor();
};

/** Each has an address, and then what to do there. */
const SCENES = {
  "remote": ["/remote"],
  "digits": ["/remote", press("Digits")],
  "appearance": ["/remote", press("Appearance")],
  "now": ["/guide", pick(0)],
  "grid": ["/guide", pick(1)],
  "programme": ["/guide", click("[role=gridcell]:last-child")],
  "search": ["/guide/search"],
  "timers": ["/timers"],
  "remove-timer": ["/timers", click(".booking .icon-button")],
  "new-timer": ["/timers", press("New timer")],
  "recordings": ["/recordings"],
  "recording": ["/recordings", click("button.row")],
  "watch": ["/watch/channel/1"],
  "setup": ["/setup"],
  ...Object.fromEntries(
    [
      .../Object\.entries\(\{([^}]*)\}/.exec(read("appliance/ui/web/pages/setup_page.tsx"))[1].matchAll(
        /(\w+):/g,
      ),
    ]
      .map(([, name]) => [`setup-${name}`, [`/setup/${name}`]]),
  ),
  "setup-doctor-all": ["/setup/doctor", showEveryFinding],
  "pair-another": ["/setup/devices", press("Pair another device")],
};

/** Runs in the page. Gives each text, and for those that show whether something cuts it off. */
function textsInPage() {
  const root = [...document.querySelectorAll("dialog[open]")].at(-1) ?? document.body;
  const texts = [];
  const walker = document.createTreeWalker(root, NodeFilter.SHOW_TEXT);
  for (let node; (node = walker.nextNode());) {
    const parent = node.parentElement;
    if (!node.data.trim() || parent.closest("noscript, style, details:not([open]) > :not(summary)")) continue;
    const range = document.createRange();
    range.selectNodeContents(node);
    const { left, right, bottom, width } = range.getBoundingClientRect();
    let isCut = false;
    for (let box = parent; box && width && !parent.closest(".visually-hidden"); box = box.parentElement) {
      const { overflowX, overflowY, display } = getComputedStyle(box);
      if (display === "inline" || display === "contents") continue;
      // What scrolls sideways by design can be brought into sight.
      if (overflowX === "auto" && !box.matches("main, dialog, dialog > *")) break;
      const edge = box.getBoundingClientRect();
      const holdsText = overflowX !== "visible" || box.matches("button, a, label, body");
      isCut ||= holdsText && (left < edge.left - 1 || right > edge.right + 1);
      isCut ||= overflowY === "hidden" && box.contains(parent) && !box.matches("html, body, .app") &&
        !box.querySelector("main") && bottom > edge.bottom + 3;
      if (overflowY === "auto" || box.matches("dialog")) break;
    }
    // A language's name is in that language.
    if (!parent.matches("option[lang]")) texts.push({ words: node.data.trim(), isCut });
  }
  // A field cuts off its text by itself.
  const ruler = document.createElement("canvas").getContext("2d");
  for (const field of root.querySelectorAll("select, input[placeholder]")) {
    const { font, paddingLeft, paddingRight } = getComputedStyle(field);
    const words = field.placeholder ?? field.selectedOptions[0]?.text ?? "";
    const room = field.clientWidth - parseFloat(paddingLeft) - parseFloat(paddingRight);
    ruler.font = font;
    texts.push({ words, isCut: field.clientWidth > 0 && ruler.measureText(words).width > room + 1 });
  }
  for (const name of ["aria-label", "title", "placeholder", "alt"]) {
    for (const each of root.querySelectorAll(`[${name}]`)) texts.push({ words: each.getAttribute(name) });
  }
  return texts;
}

/** Whether `words` is one of the language's messages, and not a name or a title alone. */
function messageMatcher(locale, english) {
  const patterns = [
    ...Object.values(locale.messages).flat(),
    ...english.filter((text) => !text.includes("{")),
  ]
    .filter((text) => /\p{L}{2}/u.test(text.replace(/\{\w+\}/g, "")))
    .map((text) => text.split(/\{\w+\}/).map(RegExp.escape).join(".*"));
  const pattern = new RegExp(`^(${patterns.join("|")})$`);
  return (words) => pattern.test(words);
}

/** The server has no pseudo-language, so the page is told of one on its way. */
async function addLanguage(page, { tag, name, messages }) {
  await page.route("**/pseudo.json", (route) => route.fulfill({ json: messages }));
  await page.addInitScript((language) => {
    new MutationObserver((_, observer) => {
      const meta = document.querySelector("meta[name=languages]");
      if (!meta) return;
      meta.content = JSON.stringify([language, ...JSON.parse(meta.content)]);
      observer.disconnect();
    }).observe(document, { childList: true, subtree: true });
  }, { tag, name, url: "/pseudo.json" });
  await page.reload();
}

/** Fields that hold the box's own English, or its codes, and so excuse no word on a page. */
const NOT_DATA = "page selected notice error message code errorCode kind role origin status state mode".split(
  " ",
);

/** The names in a finding: those of its kind, and a subject that is a library, a path or a host. */
function namesInFinding({ group, subject, kind: { code: _, errorCode: _error, ...values } = {} }) {
  const isName = group === "libraries" || /[/.]/.test(subject);
  return [...Object.values(values).flat(), isName ? subject : ""].flatMap((value) => plainWords(`${value}`));
}

/** Gives a function that waits until the page has had its answers, and collects the words and titles in them. */
function followAnswers(page, data, titles, findingNames) {
  const pending = new Set();
  page.on("request", (request) => request.method() === "POST" && pending.add(request));
  page.on("requestfailed", (request) => pending.delete(request));
  page.on("requestfinished", async (request) => {
    if (!pending.has(request)) return;
    const text = await request.response().then((response) => response.text()).catch(() => "{}");
    JSON.parse(text, function (key, value) {
      if (key === "findings") value.flatMap(namesInFinding).forEach((word) => findingNames.add(word));
      // Nobody has named a device here, so only the first word, its system, is not made up by the box.
      const isDeviceName = key === "name" && "lastUsedMs" in this;
      if (typeof value === "string" && !NOT_DATA.includes(key) && !("subject" in this)) {
        for (const word of plainWords(value).slice(0, isDeviceName ? 1 : undefined)) data.add(word);
      }
      if (key === "title") titles.add(value);
      return value;
    });
    pending.delete(request);
  });
  const drawn = () =>
    page.evaluate(() =>
      new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(() => setTimeout(done))))
    );
  return () => eventually(async () => !pending.size && (await drawn(), !pending.size));
}

test("the web app's languages", async (context) => {
  await using stack = new AsyncDisposableStack();
  const { path } = stack.use(scratchFolder());
  const clip = await makeClip(`${path}/clip.m2t`, { size: "160x90", seconds: 4 });
  const stream = stack.use(await broadcastOverHttp(clip, 4));
  const url = (number) => `${stream.url}/${number}`;
  const { channelsPath } = await fillSampleState(path, {
    channels: 12,
    days: 1,
    timers: 3,
    recordings: 3,
    url,
  });
  const [browser, server] = await Promise.all([
    launchBrowser().then((browser) => stack.use(browser)),
    startServer({ folder: path, television: true, args: ["--channels", channelsPath, "1"] })
      .then((server) => stack.use(server)),
  ]);
  const pseudo = await localeNamed("pseudo");
  const english = Object.keys(pseudo.messages).map((key) => key.split("\x04").at(-1));
  const folder = Deno.env.get("YAGI_SCREENSHOTS");

  // Each takes some seconds, which CI has not got.
  for (const language of LONG.skip ? ["pseudo"] : await languageNames()) {
    await context.test(`no page has a text that is cut off or untranslated: ${language}`, async () => {
      const locale = await localeNamed(language);
      await using tab = await browser.open(server.web, { locale: locale.tag });
      const { page } = tab;
      await page.getByRole("navigation").waitFor();
      const data = new Set([NAMES, ...(await listLanguages()).map(({ name }) => name)].flatMap(plainWords));
      const titles = new Set();
      // Programmes' descriptions have many English words, which must not excuse doctor's.
      const findingNames = new Set(data);
      const settled = followAnswers(page, data, titles, findingNames);
      if (language === "pseudo") await addLanguage(page, locale);
      await page.locator(`html[lang=${locale.tag}] nav`).waitFor();
      const isMessage = messageMatcher(locale, english);
      const problems = new Map();
      let count = 0;
      if (folder) await Deno.remove(`${folder}/web-${language}`, { recursive: true }).catch(() => {});
      const check = async (scene, wantsTranslated) => {
        const texts = await page.evaluate(textsInPage);
        assert.ok(texts.length > 1, `${scene} is empty`);
        const known = scene.startsWith("setup-doctor") ? findingNames : data;
        for (const { words, isCut } of texts) {
          // A programme's title may be of any length.
          if (isCut && isMessage(words) && ![...titles].some((title) => title && words.includes(title))) {
            problems.set(`"${words}" is cut off`, scene);
          }
          if (
            wantsTranslated && plainWords(words).some((word) => !known.has(word)) &&
            !/^https?:\S*$/.test(words)
          ) {
            problems.set(`"${words}" is untranslated`, scene);
          }
        }
        if (folder) {
          await page.screenshot({
            path: `${folder}/web-${language}/${String(count++).padStart(2, "0")}-${scene}.png`,
          });
        }
      };
      for (const [scene, [address, act]] of Object.entries(SCENES)) {
        await page.evaluate((hash) => location.hash = hash, address);
        await settled();
        await act?.(page, (id) => locale.pattern({ id }));
        await settled();
        await check(scene, language === "pseudo");
        if (act) await page.keyboard.press("Escape");
      }
      const tabs = await page.locator("nav a span").evaluateAll((labels) =>
        labels.map((label) => label.getBoundingClientRect().toJSON())
      );
      if (tabs.some(({ left }, index) => index && left - tabs[index - 1].right < 6)) {
        problems.set("two labels touch", "tabs");
      }
      // The server writes this page, so it cannot be had in the pseudo-language.
      await page.goto(new URL("/pair", server.web).href);
      await check("how-to-pair", false);
      if (folder) {
        const tile = `tile=6x${Math.ceil(count / 6)}:padding=6:color=white`;
        const input = ["-pattern_type", "glob", "-i", `${folder}/web-${language}/*.png`, "-frames:v", "1"];
        await mustRun("ffmpeg", [
          "-v",
          "error",
          "-y",
          ...input,
          "-vf",
          tile,
          `${folder}/sheet-web-${language}.png`,
        ]);
      }
      assert.deepEqual([...problems].map(([problem, scene]) => `${scene}: ${problem}`), []);
    });
  }

  await context.test("it follows the browser, loads only that language, and remembers the switch", async () => {
    await using tab = await browser.open(server.web, { locale: "de-AT" });
    const { page } = tab;
    const loaded = () =>
      page.evaluate(() =>
        performance.getEntriesByType("resource").flatMap(({ name }) => /messages-(\w+)/.exec(name)?.[1] ?? [])
      );
    await page.locator("html[lang=de] nav").getByText("Aufnahmen").waitFor();
    assert.deepEqual(await loaded(), ["de"]);
    const german = await localeNamed("de");
    await press("Appearance")(page, (id) => german.pattern({ id }));
    await page.getByLabel("Sprache").selectOption({ label: "English" });
    await page.locator("html[lang=en] nav").getByText("Recordings").waitFor();
    assert.deepEqual(await loaded(), []);
  });

  await context.test("the page on how to pair follows the browser", async () => {
    const pageFor = async (wanted) =>
      await (await fetch(new URL("/pair", server.web), { headers: { "accept-language": wanted } })).text();
    assert.match(await pageFor("tlh, de-CH;q=0.9, en;q=0.8"), /<html lang="de">.*<h1>Mit Yagi koppeln</s);
    for (const wanted of ["*", "../x", ""]) {
      assert.match(await pageFor(wanted), /lang="en">.*Pair with Yagi/s);
    }
  });
});

test("every kind of finding is in a scene", () => {
  const [union] = /type FindingKind =.*?\};/s.exec(read("appliance/commands/api_types.ts"));
  const codes = [...union.matchAll(/ code: "(.*?)"/g)].map(([, code]) => code);
  assert.deepEqual(new Set(FINDINGS.map(({ kind }) => kind?.code)), new Set([...codes, undefined]));
});

test("every page of the web app has a scene", () => {
  const names = [...read("appliance/ui/web/routes.tsx").matchAll(/name: "(\w+)"/g)].map(([, name]) => name);
  const visited = Object.values(SCENES).map(([address]) => address.split("/")[1]);
  assert.deepEqual(new Set(visited), new Set(names));
});

test("no markup of the web app has words of its own, whatever state it is for", () => {
  const allowed = plainWords(NAMES);
  const found = [...sourcePaths("appliance/ui/web/")].filter((path) => path.endsWith(".tsx")).flatMap((
    path,
  ) =>
    nodesIn(parse(read(path), { sourceType: "module", plugins: ["typescript", "jsx"] }).program)
      .flatMap(({ type, name, value }) =>
        type === "JSXText"
          ? [value]
          : type === "JSXAttribute" && /(label|title|text|detail|alt)$/i.test(name.name)
          ? value?.value ?? []
          : []
      )
      .filter((text) => plainWords(text).some((word) => !allowed.includes(word)))
      .map((text) => `${path}: ${text.trim()}`)
  );
  assert.deepEqual(found, []);
});
