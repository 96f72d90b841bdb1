import { parseDvbTime } from "../../pipeline/transport/guide/dvb_time.ts";
import { parseEit } from "../../pipeline/transport/guide/eit.ts";
import { GuideTables } from "../../pipeline/transport/guide/guide_tables.ts";
import { assert, test } from "../support/test.ts";
import { concat, Multiplexer, section } from "../transport/multiplexer.ts";
import { ascii, eit, extendedEvent, psip, shortEvent, tapped, tdt, tot } from "./tables.ts";

const NOON = Date.UTC(2031, 2, 1, 12);
const wordsOf = (descriptors, options?) => {
  const { title, summary, description } =
    parseEit(eit(1, [[1, NOON, 5, descriptors.flat()]]), options)[0].events[0];
  return [title, summary, description];
};

test("dates: the standard's example, and either side of the day that wraps in 2038", () => {
  const read = (...bytes) =>
    parseDvbTime(concat([0x70, 0x70, 5], bytes)).map(({ utcMs }) => new Date(utcMs).toISOString())[0];
  assert.equal(read(0xc0, 0x79, 0x12, 0x45, 0), "1993-10-13T12:45:00.000Z");
  assert.equal(read(0xff, 0xff, 0x23, 0x59, 0x59), "2038-04-22T23:59:59.000Z");
  assert.equal(read(0, 0, 0, 0, 0), "2038-04-23T00:00:00.000Z");
  assert.equal(read(0xff, 0xff, 0xff, 0xff, 0xff), undefined);
  const damaged = tot(NOON, 1, NOON, 2);
  damaged[5] ^= 1;
  assert.deepEqual(parseDvbTime(damaged), []);
});

test("the wished language is taken, or else the first, and the description follows the title", () => {
  const descriptors = [
    shortEvent("Uutiset", "Sää", "fin"),
    shortEvent("Nyheter", "Väder", "SWE"),
    extendedEvent("På svenska", { language: "swe" }),
    extendedEvent("Suomeksi", { language: "fin" }),
  ];
  assert.deepEqual(wordsOf(descriptors, { languages: ["de", "sv"] }), ["Nyheter", "Väder", "På svenska"]);
  assert.deepEqual(wordsOf(descriptors, { languages: ["de"] }), ["Uutiset", "Sää", "Suomeksi"]);
  assert.equal(wordsOf([shortEvent([0xb9, 0xe8])], { characterSet: "ISO-8859-2" })[0], "šč");
});

test("a description is joined in order, across a cut character, with its items", () => {
  const bytes = ascii("中文 text");
  const descriptors = [
    extendedEvent([0x15, ...bytes.slice(4)], { number: 1, items: ["", "Lang"] }),
    extendedEvent([0x15, ...bytes.slice(0, 4)], { items: ["Director", "Fritz "] }),
  ];
  assert.equal(wordsOf(descriptors)[2], "中文 text\nDirector: Fritz Lang");
});

test("the tap gives each version of a section once, and only the latest time", () => {
  const one = (options?) => eit(1, [[1, NOON, 5, "A"]], options);
  const wanted = [one(), one({ streamId: 2 }), one({ number: 8 }), one({ version: 1 })];
  const air = new Multiplexer().sections(0x14, tdt(NOON)).sections(0x14, tdt(NOON + 1000));
  for (const each of wanted) air.sections(0x12, each, each).sections(0x12, one({ current: 0 }));
  air.sections(0x12, section(0x72, 0, [1])).sections(0x99, one({ number: 16 }));
  assert.deepEqual(tapped(air.take()).map(({ bytes }) => bytes), [tdt(NOON + 1000), ...wanted]);
});

test("ATSC's event, text, service and leap seconds meet in any order", () => {
  const { mgt, ...rest } = psip(NOON);
  const orders = (items) =>
    items.length
      ? items.flatMap((item, at) => orders(items.toSpliced(at, 1)).map((tail) => [item, ...tail]))
      : [[]];
  const air = new Multiplexer();
  for (const each of [mgt, ...Object.values(rest)]) air.sections(...each);
  for (const order of orders(tapped(air.take()))) {
    const tables = new GuideTables();
    const { service, events } = order.flatMap(({ bytes }) => tables.read(bytes)).findLast(({ events }) =>
      events
    );
    assert.deepEqual([service.serviceId, events], [3, [
      { eventId: 5, startMs: NOON, seconds: 1800, title: "Nova", summary: "", description: "Stars" },
    ]]);
  }
});
