import { DatabaseSync } from "node:sqlite";
import { GuideStore } from "../../appliance/guide/guide_store.ts";
import { putEvent } from "../../appliance/guide/revise.ts";
import { programmeLines } from "../../appliance/guide/xmltv/write_xmltv.ts";
import { XmltvParser } from "../../appliance/guide/xmltv/xmltv_parser.ts";
import { parseEit } from "../../pipeline/transport/guide/eit.ts";
import { contentAdvisoryAges } from "../../pipeline/transport/guide/ratings.ts";
import { ROOT, scratchFolder } from "../support/programs.ts";
import { assert, test } from "../support/test.ts";
import { ascii, eit, field, shortEvent } from "./tables.ts";

test("a parental_rating_descriptor is read by its country's rule, and the strictest country counts", () => {
  const ageOf = (...entries) => {
    const body = entries.flatMap(([country, rating]) => [...ascii(country), rating]);
    const descriptors = [...shortEvent("Film"), 0x55, ...field(body)];
    return parseEit(eit(1, [[1, Date.UTC(2026, 0), 30, descriptors]]))[0].events[0].minimumAge;
  };
  const cases = [
    ["DEU", 0, undefined],
    ["DEU", 1, 4],
    ["fra", 15, 18],
    ["DEU", 0x10, undefined],
    ["ESP", 0x1f, 18],
    ["JPN", 0x11, 20],
    ["BRA", 0x01, undefined],
    ["BRA", 0x35, 16],
  ];
  for (const [country, rating, age] of cases) {
    assert.equal(ageOf([country, rating]), age, `${country} ${rating}`);
  }
  assert.equal(ageOf(["DEU", 9], ["AUT", 13], ["CHE", 0]), 16);
});

test("a content advisory counts for region 1 only, and may be cut short", () => {
  const agesOf = (bytes) => contentAdvisoryAges([{ tag: 0x87, body: Uint8Array.from(bytes) }]);
  const advisory = [0xc2, 2, 1, 0, 0xf5, 2, 9, 9, 1, 3, 0, 0xf4, 4, 0xf1, 7, 0xf5, 0];
  assert.deepEqual(agesOf(advisory), [14, 0, 17]);
  assert.deepEqual(agesOf(advisory.slice(0, 13)), [14]);
  assert.deepEqual(agesOf([]), []);
});

test("XMLTV's ratings become ages, and an export is read back", () => {
  const ageIn = (programme) => {
    let found;
    new XmltvParser({ onProgramme: (each) => found = each }).push(`<tv>${programme}</tv>`);
    return found.minimumAge;
  };
  const ageOf = (label, tag = "rating") =>
    ageIn(`<programme><${tag} system="x">\n <value>${label}</value><icon src="7.png"/></${tag}></programme>`);
  const labels = {
    "16": 16,
    "FSK 12": 12,
    "-10": 10,
    "12A": 12,
    "TV-MA": 17,
    "PG-13": 13,
    "NC-17": 18,
    "TV-Y7": 7,
  };
  for (const [label, age] of Object.entries(labels)) assert.equal(ageOf(label), age, label);
  for (const label of ["U", "TV-G", "0", "2024", "constructor"]) assert.equal(ageOf(label), undefined, label);
  assert.equal(ageOf("8/10", "star-rating"), undefined);
  assert.equal(
    ageIn(programmeLines("a", { startMs: 0, seconds: 60, title: "A", minimumAge: 15 }).join("")),
    15,
  );
});

test("the released guide opens whole, takes ratings, and can still be written as that Yagi does", () => {
  using state = scratchFolder();
  const path = `${state.path}/guide.sqlite`;
  Deno.copyFileSync(`${ROOT}/tests/released/c4d011d/stored/state/guide.sqlite`, path);
  using old = new DatabaseSync(path);
  const { count } = old.prepare("SELECT count(*) AS count FROM events").get();
  using store = new GuideStore(path);
  const all = () =>
    old.prepare("SELECT id FROM services").all().flatMap(({ id }) => store.between(id, 0, 9e15));
  assert.ok(count > 0);
  assert.equal(all().length, count);

  const service = store.makeService("new");
  const event = { eventId: 1, startMs: 1000, seconds: 60, title: "Film", summary: "", description: "" };
  const ages = () => store.between(service, 0, 9e15).map(({ minimumAge }) => minimumAge);
  // Not every table of the EIT repeats the rating.
  for (const version of [event, { ...event, minimumAge: 16 }, { ...event, startMs: 2000 }]) {
    putEvent(store, service, version);
  }
  assert.deepEqual(ages(), [16]);
  old.prepare("DELETE FROM events WHERE service = ?").run(service);
  old.prepare("INSERT INTO events VALUES (?, 2000, 60, 2, 'news', 'News', '', '')").run(service);
  assert.deepEqual(ages(), [undefined]);
  assert.equal(old.prepare("PRAGMA user_version").get().user_version, 1);
});
