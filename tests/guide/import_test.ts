// Guides as providers make them: which channel gets what, and that no programme vanishes.
import { runNow } from "../../appliance/base/steps.ts";
import { gzipSync } from "node:zlib";
import { findChannel } from "../../appliance/channels/find_channel.ts";
import { Guide } from "../../appliance/guide/guide.ts";
import { importXmltv } from "../../appliance/guide/xmltv/import_xmltv.ts";
import { parseXmltvTime } from "../../appliance/guide/xmltv/xmltv_time.ts";
import { episodesOf } from "../../appliance/timers/series.ts";
import { TimerStore } from "../../appliance/timers/timer_store.ts";
import { read } from "../channels/lists.ts";
import { WRITTEN_MS } from "../released/home.ts";
import { mustRun, ROOT, scratchFolder, yagi } from "../support/programs.ts";
import { assert, test } from "../support/test.ts";

const list = (...infos) =>
  read(infos.map((info, at) => `#EXTINF:-1 ${info}\nhttp://127.0.0.1:1/${at}`).join("\n"));
const channel = (id, name) => `<channel id="${id}"><display-name>${name}</display-name></channel>`;
const programme = (id, start, stop, title) =>
  `<programme channel="${id}" start="20260115${start}" stop="${
    stop && `20260115${stop}`
  }"><title>${title}</title></programme>`;
const tv = (...parts) =>
  `<?xml version="1.0"?>\n<!DOCTYPE tv SYSTEM "xmltv.dtd">\n<tv>${parts.join("\n")}</tv>\n`;
const TWO = list(",Alpha", ",Beta");
const ALPHA = tv(channel("a", "Alpha"), programme("a", 19, 20, "Report"));
const BETA = tv(channel("b", "Beta"), programme("b", 19, 20, "Film"));
const BOTH = [["19:00 60 Report"], ["19:00 60 Film"]];

/** With `released`, the state is what c4d011d stored. */
function openGuide({ released = false } = {}) {
  const stack = new DisposableStack();
  const { path } = stack.use(scratchFolder());
  for (const name of released ? ["guide.sqlite", "timers.sqlite"] : []) {
    Deno.copyFileSync(`${ROOT}/tests/released/c4d011d/stored/state/${name}`, `${path}/${name}`);
  }
  const guide = stack.use(Guide.open({ state_dir: path }, () => WRITTEN_MS, assert.fail));
  const line = ({ startMs, seconds, title }) =>
    `${new Date(startMs).toISOString().slice(11, 16)} ${seconds / 60} ${title}`;
  return {
    path,
    guide,
    add: (channels, content) =>
      importXmltv(guide, channels, { name: "tv.xml", chunks: ReadableStream.from([Buffer.from(content)]) }),
    lines: (channels) => channels.map((each) => guide.eventsBetween(each, 0, Infinity).map(line)),
    [Symbol.dispose]: () => stack.dispose(),
  };
}

async function imported(channels, content) {
  using state = openGuide();
  await state.add(channels, content);
  return state.lines(channels);
}

test("channels match by tvg-id, then tvg-name, then name, and namesakes get their own", async () => {
  const channels = list(
    'tvg-id="I101",Two',
    'tvg-id="lumen.CZ",Lumen',
    'tvg-id="Lumen.bg",Lumen',
    'tvg-id="Lumen.pl",Lumen',
    'tvg-id="gone" tvg-name="Harbour_Kids",Two',
    'tvg-id="gone",Two',
    'tvg-id="I101" tvg-shift="1.5",Two',
  );
  const names = { two: "Two", "Lumen.bg": "Lumen", I101: "One", k: "Harbour Kids", "Lumen.cz": "Other" };
  const parts = Object.entries(names).flatMap(([id, name]) => [channel(id, name), programme(id, 19, 20, id)]);
  const at19 = (id) => [`19:00 60 ${id}`];
  const expected = [at19("I101"), at19("Lumen.cz"), at19("Lumen.bg"), [], at19("k"), at19("two"), [
    "20:30 60 I101",
  ]];
  assert.deepEqual(await imported(channels, tv(...parts)), expected);
  assert.deepEqual(await imported(channels, tv(...parts.toReversed())), expected);
});

test("an entry of no length replaces no programme, in its file or from an earlier one", async () => {
  using state = openGuide();
  const empty = [programme("alpha", 1930, 1930, "Newsflash"), programme("alpha", 21, 21, "Ident")];
  const whole = [programme("alpha", 19, 21, "Film"), programme("alpha", 21, 22, "Concert")];
  const { events, redundant } = await state.add(TWO, tv(...whole, ...empty));
  assert.deepEqual([events, redundant], [2, 2]);
  assert.equal((await state.add(TWO, tv(programme("alpha", 1845, 1845, "Trailer"), ...empty))).redundant, 2);
  assert.deepEqual(state.lines(TWO)[0], ["18:45 15 Trailer", "19:00 120 Film", "21:00 60 Concert"]);
});

test("programmes that share a start, overlap or lack an end tag all stay, also when imported again", async () => {
  using state = openGuide();
  const text = tv(
    programme("alpha", 19, 20, "News").replace("</programme>", ""),
    programme("alpha", 19, 20, "Weather"),
    programme("alpha", 2030, 2130, "Draw"),
    programme("alpha", 20, 22, "Show"),
    programme("alpha", 20, 22, "Show"),
  );
  for (const _ of [1, 2]) {
    const { events, redundant } = await state.add(TWO, text);
    assert.deepEqual([events, redundant], [4, 1]);
    assert.deepEqual(state.lines(TWO)[0], ["19:00 60 News / Weather", "20:00 120 Show", "20:30 60 Draw"]);
  }
});

test("guides joined into one file, in gzip members, in xz streams or in a zip", async () => {
  using folder = scratchFolder();
  const files = { "a.xml": ALPHA, "b.xml": BETA, "README.txt": "<<" };
  for (const name in files) Deno.writeTextFileSync(`${folder.path}/${name}`, files[name]);
  const packed = async (line) => Buffer.from((await mustRun("sh", ["-c", line], { cwd: folder.path })).bytes);
  const cut = [ALPHA.slice(0, 99), ALPHA.slice(99), BETA];
  const archives = [
    Buffer.concat(cut.map((part) => gzipSync(part))),
    await packed("xz -0c a.xml b.xml"),
    await packed("zip -q - README.txt a.xml b.xml | cat"),
  ];
  for (const bytes of [ALPHA + BETA, `${ALPHA}<br>Notice\ufeff${BETA}`, ...archives]) {
    assert.deepEqual(await imported(TWO, bytes), BOTH);
  }
  for (const bytes of archives) {
    await assert.rejects(imported(TWO, bytes.subarray(0, bytes.length * 0.6)), { code: "unreadable-source" });
  }
});

test("times in other spellings", () => {
  for (
    const text of [
      "2027-01-20T13:00:00+01:00",
      "2027-01-20 12:00Z",
      "20270120130000 GMT+1",
      "20270120230000 AEDT",
      "20270120173000 +530",
      "20270120130000.000 +0100",
    ]
  ) assert.equal(parseXmltvTime(text), Date.UTC(2027, 0, 20, 12), text);
});

test("character references that are escaped twice, from Windows, or in halves", async () => {
  const title = "L&amp;#039;th&#233; &amp;amp; It&#146;s 9&#150;5 &#55357;&#56832; R&amp;D;";
  assert.deepEqual((await imported(TWO, tv(programme("alpha", 19, 20, title))))[0], [
    "19:00 60 L'thé & It’s 9–5 😀 R&D;",
  ]);
});

test("--import fetches a URL, and quotes a time that it cannot read", async () => {
  using folder = scratchFolder();
  const text = tv(`<programme channel="alpha" start="at noon"><title>A</title></programme>`);
  await using server = Deno.serve(
    { hostname: "127.0.0.1", port: 0, onListen() {} },
    () => new Response(gzipSync(text)),
  );
  Deno.writeTextFileSync(`${folder.path}/list`, "#EXTINF:-1,Alpha\nhttp://127.0.0.1:1/");
  const url = `http://127.0.0.1:${server.addr.port}/tv.xml.gz`;
  const { stderr } = await yagi(["guide", "--import", url, "--channels", `${folder.path}/list`]);
  assert.match(stderr, /times such as "at noon".*left out 1 whose start cannot be read/s);
});

test("typographic punctuation matches its plain form, in search and in series", async () => {
  using state = openGuide();
  await state.add(
    TWO,
    tv(programme("alpha", 14, 15, "Baker’s “Row” – 2"), programme("alpha", 19, 20, `Baker's "Row" - 2`)),
  );
  for (const title of [`Baker's "Row" - 2`, "baker´s „row“ — 2"]) {
    assert.equal(runNow(state.guide.search(title, TWO, 0, 9)).length, 2);
    assert.equal(runNow(episodesOf({ title, episodes: [] }, TWO, state.guide, 0)).length, 2);
  }
  assert.equal(findChannel(list(",Kids’ TV"), "kids' tv").number, 1);
});

test("c4d011d's events are found after a channel gains a tvg-id, and its series repeat no episode", async () => {
  using state = openGuide({ released: true });
  const channels = list('tvg-id="ct1",ČT 1', 'tvg-id="s",Service01', 'tvg-id="k",Kids’ TV');
  const old = { eventId: null, startMs: WRITTEN_MS, seconds: 60, title: "Old", summary: "", description: "" };
  state.guide.addImported(["import kids’ tv"], [old]);
  await state.add(channels, tv(programme("ct1", 19, 20, "New"), programme("k", 19, 20, "New")));
  const [czech, , kids] = state.lines(channels);
  assert.deepEqual([czech, kids], [["19:00 60 New", "18:00 60 Události"], ["12:00 1 Old", "19:00 60 New"]]);
  const [series] = await new TimerStore(state.path, assert.fail).read();
  const booked = runNow(episodesOf(
    { ...series, title: "Zoe's Kitchen" },
    channels,
    state.guide,
    WRITTEN_MS + 600_000,
  ));
  assert.deepEqual(booked.map(({ event }) => event.summary), ["Bread"]);
});
