// The .po files, the tool that keeps them, and the choice among them.
import { po } from "gettext-parser";
import { countryName, dateText, decimal, durationText, languageName } from "../../appliance/i18n/formats.ts";
import { failureText } from "../../appliance/i18n/failures.ts";
import { environmentLanguages, guessLocale } from "../../appliance/i18n/languages.ts";
import { bestTag, ENGLISH, Locale } from "../../appliance/i18n/locale.ts";
import { packLanguages, PO_FOLDER, poTags, readPo } from "../../appliance/i18n/po_files.ts";
import { t, tc, tn } from "../../appliance/i18n/text.ts";
import { YagiError } from "../../mod.ts";
import { merge, problemsOf } from "../../tools/translations/catalogue.ts";
import { extractMessages, messagesIn } from "../../tools/translations/extract.ts";
import { mustRun, scratchFolder } from "../support/programs.ts";
import { assert, test } from "../support/test.ts";
import { languageNames, pseudoText } from "./languages.ts";

const inSource = (code) => messagesIn("a.ts", `import { t, tc, tn } from "./text.ts";\n${code}`);
const SAMPLE = inSource(`
  // Translators: a hint.
  t("Watch {channel}", { channel });
  tn("One tuner", "{count} tuners", n); tc("verb", "Record"); other.t(text);`);
const POLISH = {
  "Watch {channel}": ["Oglądaj {channel}"],
  "One tuner": ["Jeden tuner", "{count} tunery", "{count} tunerów"],
  "Record": ["Nagraj"],
};

function polishFile(changes = {}) {
  const file = po.parse(merge("pl", null, SAMPLE));
  for (const entry of Object.values(file.translations).flatMap(Object.values)) {
    entry.msgstr = changes[entry.msgid] ?? POLISH[entry.msgid] ?? entry.msgstr;
  }
  return file;
}

const messages = extractMessages();
for (const tag of (await languageNames()).filter((name) => poTags().includes(name))) {
  test(`${tag}.po has every message, plural form and placeholder, and msgfmt agrees`, async () => {
    const problems = problemsOf(tag, await readPo(tag), messages);
    assert.equal(
      problems.length,
      0,
      `Run "deno task translations", and mend:\n${problems.slice(0, 20).join("\n")}`,
    );
    await mustRun("msgfmt", ["--check", "-o", "/dev/null", `${PO_FOLDER}/${tag}.po`]);
  });
}

test("a missing message, plural form or placeholder is found", () => {
  const problems = (changes) => problemsOf("pl", polishFile(changes), SAMPLE).join();
  assert.equal(problems(), "");
  assert.match(problems({ "Record": [""] }), /"Record" \(verb\) is not translated/);
  assert.match(problems({ "One tuner": ["Jeden", "{count} tunery"] }), /needs 3 forms/);
  assert.match(problems({ "One tuner": ["Jeden", "Tunery", "{count} tunerów"] }), /lacks \{count\}/);
  assert.match(problems({ "Watch {channel}": ["Oglądaj {kanal}"] }), /lacks \{channel\}.*unknown \{kanal\}/);
  assert.match(problemsOf("pl", polishFile(), inSource('t("New")')).join(), /"New" is not translated/);
});

test("messages are literals, and their placeholders have values", () => {
  for (
    const code of ["t(text)", "t(`a ${b}`)", 't("a" + b)', 'tn("a", b, 1)', 'tc(a, "b")', 't(a ? "b" : "c")']
  ) {
    assert.throws(() => inSource(code), /a\.ts:2: t[nc]?\(\) needs a string literal/, code);
  }
  assert.throws(() => inSource('t("{a} {b}", { a })'), /\{b\} is given no value/);
});

test("a merge keeps translations, adds and drops messages, and changes nothing the second time", () => {
  const next = [...SAMPLE.slice(0, 2), ...inSource('t("New")')];
  const text = merge("pl", polishFile(), next);
  assert.match(text, /#: a\.ts\n#\. a hint\.\n.*\nmsgid "Watch \{channel\}"\nmsgstr "Oglądaj \{channel\}"/);
  assert.match(text, /msgid "New"\nmsgstr ""/);
  assert.doesNotMatch(text, /Nagraj/);
  assert.equal(merge("pl", po.parse(text), next), text);
});

test("one file makes a language, with its own name, plurals, numbers and dates", async () => {
  using folder = scratchFolder();
  await Deno.writeTextFile(`${folder.path}/pl.po`, merge("pl", polishFile(), SAMPLE));
  const files = await packLanguages(folder.path);
  const languages = JSON.parse(files["languages.json"]);
  assert.deepEqual(languages.map(({ name }) => name), ["English", "Polski"]);
  const polish = new Locale(languages[1], JSON.parse(files["messages_pl.json"]));
  const cases = [
    [tn("One tuner", "{count} tuners", 1), "One tuner", "Jeden tuner"],
    [tn("One tuner", "{count} tuners", 22), "22 tuners", "22 tunery"],
    [tn("One tuner", "{count} tuners", 12_000), "12000 tuners", "12\xa0000 tunerów"],
    [t("Watch {channel}", { channel: "{channel} $&" }), "Watch {channel} $&", "Oglądaj {channel} $&"],
    [tc("verb", "Record"), "Record", "Nagraj"],
    [t("Record"), "Record", "Record"],
    [dateText(Temporal.PlainDate.from("2026-03-29"), false), "Sun 29 Mar", "niedz., 29 mar"],
    [durationText(1, 30), "1 h 30 min", "1 godz. 30 min"],
    [decimal(-48.5, 1), "−48.5", "−48,5"],
    [countryName("DE"), "Germany", "Niemcy"],
    [languageName("ger"), "German", "Niemiecki"],
  ];
  for (const [phrase, ...words] of cases) assert.deepEqual([`${phrase}`, phrase.wordsIn(polish)], words);
});

test("a failure has its own sentence in English, and otherwise words for its code", () => {
  const other = new Locale({ tag: "de" }, {
    "There is no signal.": ["Kein Signal."],
    "That did not work.": ["Fehler."],
  });
  const words = (failure) => [ENGLISH, other].map((locale) => failureText(failure).wordsIn(locale));
  assert.deepEqual(words(new YagiError("no-signal", "None at 474 MHz")), ["None at 474 MHz", "Kein Signal."]);
  assert.deepEqual(words({ code: "constructor", error: "Odd" }), ["Odd", "Fehler."]);
});

test("the guess is from the locale, and else the time zone", async () => {
  for (
    const [env, zone, tag] of [
      [{ LANGUAGE: "tlh:pl", LC_ALL: "fr_FR" }, "UTC", "pl"],
      [{ LC_ALL: "fr_CA.UTF-8", LC_MESSAGES: "it_IT", LANG: "de_DE" }, "UTC", "fr"],
      [{ LC_ALL: "", LC_MESSAGES: "it_IT@euro", LANG: "de_DE" }, "UTC", "it"],
      [{ LANG: "en_GB.UTF-8" }, "Europe/Madrid", "en"],
      [{ LANG: "C.UTF-8" }, "Europe/Vienna", "de"],
      [{}, "America/Mexico_City", "es"],
      [{ LANG: "tlh" }, "UTC", "en"],
    ]
  ) {
    const wanted = environmentLanguages({ get: (name) => env[name] });
    assert.equal((await guessLocale(wanted, zone)).tag, tag, JSON.stringify(env));
  }
  assert.deepEqual(["pt_BR", "pt-PT"].map((tag) => bestTag([tag], ["pt", "pt-BR"])), ["pt-BR", "pt"]);
});

test("the pseudo-language is accented, bracketed and 40% longer", () => {
  assert.match(pseudoText("Watch {channel} now"), /^\[[^a-z]+ \{channel\} [^a-z]+\]$/i);
  assert.equal(pseudoText("Twenty letters, long").length, 28);
});
