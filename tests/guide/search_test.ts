// Searches and listings take short cuts, and must give what reading every event gives.
import { DatabaseSync } from "node:sqlite";
import { runNow } from "../../appliance/base/steps.ts";
import { lineupOf } from "../../appliance/channels/lineup.ts";
import { Guide } from "../../appliance/guide/guide.ts";
import { broadcastKeysOf, importKeysOf } from "../../appliance/guide/service_keys.ts";
import { StoredListing } from "../../appliance/guide/stored_listing.ts";
import { TitlePattern } from "../../appliance/guide/title_pattern.ts";
import { foldLetters, foldName } from "../../pipeline/transport/text.ts";
import { scratchFolder } from "../support/programs.ts";
import { assert, test } from "../support/test.ts";
import { aerial, MINUTE } from "./tables.ts";

const NOON = Date.UTC(2040, 2, 1, 12);
const TITLES = ["News", "Late NEWS", "Événements", "Baker’s Row", "Baker's row – 2", "Ειδήσεις", "100% a_b"];
const TEXTS = ["news", "e", "EVÉN", "r's r", "w - 2", "'", "ΕΙΔΗ", "%", "a_", " late  n ", "nothing"];
const CHANNELS = [
  { name: "Aerial", tuning: aerial(474), serviceId: 1, networkId: 2, transportStreamId: 3 },
  { name: "Kids’ TV", url: "udp://1", tvgId: "kids" },
  { name: "Kids’ TV", url: "udp://2" },
  { name: "It´s On", url: "udp://3", serviceId: 7 },
  { name: "", url: "udp://4" },
  { name: "No guide", url: "udp://5" },
].map((channel, at) => ({ ...channel, number: at + 1 }));

/** Each channel but the last has `count` events under the keys that `keysFor` gives, or behind them as aliases. */
function openGuide(keysFor, count) {
  const owned = new DisposableStack();
  const { path } = owned.use(scratchFolder());
  const guide = owned.use(Guide.open({ state_dir: path }, () => NOON, assert.fail));
  let seed = 1;
  const below = (limit) => (seed = seed * 48271 % 0x7fffffff) % limit;
  const keys = [...new Set(CHANNELS.slice(0, -1).flatMap(keysFor))];
  guide.file.use((store) =>
    store.transact(() =>
      keys.forEach((key, index) => {
        const isAlias = !key.startsWith("import") && index % 2 === 0;
        if (isAlias) store.setAlias(key, `between ${index}`);
        if (isAlias) store.setAlias(`between ${index}`, `dvb 9.9.${index}`);
        const service = store.makeService(isAlias ? `dvb 9.9.${index}` : key);
        // Each service has seconds of its own, so that only namesakes tie.
        for (let at = 0, startMs = NOON - 90 * MINUTE + index * 1000; at < count; at++) {
          const [title, seconds] = [TITLES[below(TITLES.length)], 600 * (1 + below(3))];
          const texts = { title, summary: `Part ${at}`, description: "More", minimumAge: 6 * below(2) };
          store.add(service, { eventId: null, startMs, seconds, ...texts });
          startMs += seconds * 1000 + 40 * MINUTE * below(2);
        }
      })
    )
  );
  // As Yagi 0.1 indexed them.
  const database = new DatabaseSync(guide.file.path);
  database.function("fold", (title) => foldLetters(title));
  database.exec("UPDATE events SET folded = fold(title) WHERE rowid % 2");
  database.close();
  return Object.assign(owned, { guide });
}

const readAndFilter = (guide, channel, text) =>
  guide.eventsBetween(channel, NOON, Infinity).filter(({ title }) =>
    foldName(title).includes(foldName(text))
  );

test("a listing finds a channel's events under each of its keys", () => {
  for (let at = 0; at < 6; at++) {
    for (const keysOf of [broadcastKeysOf, importKeysOf]) {
      using state = openGuide((channel) => keysOf(channel)[at] ?? [], 8);
      const listing = new StoredListing(state.guide.file);
      const expected = CHANNELS.map((channel) => readAndFilter(state.guide, channel, ""));
      assert.deepEqual(CHANNELS.map((channel) => [...listing.eventsOf(channel, NOON)]), expected);
      assert.equal(expected.flat().length > 0, CHANNELS.some((channel) => keysOf(channel)[at]));
    }
  }
});

test("a search gives what reading all events gives, with imported ones in the broadcast's gaps", () => {
  using state = openGuide((channel) => [broadcastKeysOf(channel)[0], importKeysOf(channel)[1]], 100);
  const { guide } = state;
  const all = CHANNELS.map((channel) => readAndFilter(guide, channel, ""));
  for (const text of TEXTS) {
    const expected = all.map((events) =>
      events.filter(({ title }) => foldName(title).includes(foldName(text)))
    );
    assert.equal(expected.flat().length > 0, text !== "nothing", text);
    const listed = (isBrief) => {
      const listing = new StoredListing(guide.file, text, isBrief);
      return CHANNELS.map((channel) => [...listing.eventsOf(channel, NOON)]);
    };
    assert.deepEqual(listed(false), expected, text);
    const lines = (events) =>
      events.map(({ startMs, seconds, title, summary }) => [startMs, seconds, title, summary]);
    assert.deepEqual(listed(true).map(lines), expected.map(lines), text);
    const soonest = CHANNELS.flatMap((channel, at) => expected[at].map((event) => ({ channel, event })))
      .sort((a, b) => a.event.startMs - b.event.startMs);
    for (const channels of [CHANNELS, lineupOf(CHANNELS)]) {
      for (const limit of [3, 5000]) {
        assert.deepEqual(runNow(guide.search(text, channels, NOON, limit)), soonest.slice(0, limit), text);
      }
    }
  }
});

test("a search for a whole title finds no longer ones, however they were indexed", () => {
  using state = openGuide((channel) => importKeysOf(channel)[0], 30);
  for (const title of ["NEWS", "baker's row"]) {
    const expected = runNow(state.guide.search(title, CHANNELS, NOON, 5000))
      .filter(({ event }) => foldName(event.title) === foldName(title)).slice(0, 12);
    assert.equal(expected.length, 12);
    assert.deepEqual(runNow(state.guide.search(title, lineupOf(CHANNELS), NOON, 12, true)), expected);
  }
});

test("a search pauses within a channel that has many matches", () => {
  using state = openGuide((channel) => channel.number === 1 ? importKeysOf(channel)[1] : [], 1000);
  const steps = [...state.guide.search("e", [CHANNELS[0]], NOON, 5000)].length;
  assert.ok(steps > 10, `${steps} steps`);
});

test("plain names are folded as any others", () => {
  for (let code = 0; code < 128; code++) {
    for (const form of ["_", " A_b ", "A _", "A__B"]) {
      const name = form.replaceAll("_", () => String.fromCharCode(code));
      // An accent is dropped, but leads past the short cut.
      for (const fold of [foldName, foldLetters]) assert.equal(fold(name), fold(`${name}\u0301`));
    }
  }
});

test("a Greek search may stop at a sigma in the middle of a word", () => {
  for (const text of ["ειδησ", "ΕΙΔΗΣ", "ήσεις", "σεισ"]) {
    const pattern = new TitlePattern(text);
    assert.ok(pattern.matches("Ειδήσεις") && foldName("Ειδήσεις").includes(pattern.indexedPart), text);
  }
  assert.ok(!new TitlePattern("ειδησσ").matches("Ειδήσεις"));
});
