import { gzipSync } from "node:zlib";
import { Guide } from "../../appliance/guide/guide.ts";
import { importXmltv } from "../../appliance/guide/xmltv/import_xmltv.ts";
import { xmltvLines } from "../../appliance/guide/xmltv/write_xmltv.ts";
import { parseXmltvTime } from "../../appliance/guide/xmltv/xmltv_time.ts";
import { mustRun, scratchFolder, yagi } from "../support/programs.ts";
import { SAMPLES, sampleTest } from "../support/samples.ts";
import { assert, test } from "../support/test.ts";
import { aerial, eit, HOUR, receive } from "./tables.ts";

const NOON = Date.UTC(2031, 2, 1, 12);
const ONE = { name: "Één HD", tuning: aerial(474), serviceId: 1 };
const validate = (stdin) =>
  mustRun("xmllint", ["--noout", "--nonet", "--dtdvalid", "/usr/share/sgml/xmltv/dtd/0.5/xmltv.dtd", "-"], {
    stdin,
  });
const programme = (time, title, more = `channel="a"`) =>
  `<programme start="20310301${time}" ${more}><title>${title}</title></programme>`;
const tv = (...parts) =>
  `<tv><channel id="a"><display-name>EEN</display-name></channel>${parts.join("\n")}</tv>`;

/** The bytes come seven at a time. */
async function imported(content, { channels = [ONE], languages = [], broadcast = [] } = {}) {
  using state = scratchFolder();
  using guide = Guide.open({ state_dir: state.path }, () => NOON, assert.fail);
  await receive(guide, ONE, ...broadcast);
  const bytes = Buffer.from(content);
  const chunks = ReadableStream.from(
    Array.from({ length: bytes.length / 7 + 1 }, (_, at) => bytes.subarray(7 * at, 7 * at + 7)),
  );
  const result = await importXmltv(guide, channels, { name: "tv.xml", chunks }, languages);
  const events = channels.flatMap((channel) => guide.eventsBetween(channel, 0, Infinity));
  return { result, events, titles: events.map(({ title }) => title) };
}

sampleTest("a capture's export is valid against XMLTV's DTD", async () => {
  const { bytes, stdout } = await yagi(["guide", `${SAMPLES}/ts/fr-dvbt-si-epg-lcn.ts`, "--xmltv"]);
  assert.ok(stdout.split("<programme ").length > 100);
  await validate(bytes);
});

test("markup stays text in an export, and what XMLTV's own library writes of it comes back", async () => {
  const event = {
    eventId: null,
    startMs: NOON,
    seconds: 90,
    title: `<b>"A" & ]]>中`,
    summary: "s",
    description: "1\n2",
  };
  const twin = { channel: { name: "<\x1b\uffff>" }, events: () => [] };
  const stdin = Buffer.from(
    [...xmltvLines([{ channel: ONE, events: () => [event] }, twin, twin])].flat().join("\n"),
  );
  await validate(stdin);
  await assert.rejects(validate(Buffer.from("<tv><programme/></tv>")));
  const { bytes } = await mustRun("perl", [
    "-MXMLTV",
    "-e",
    "local $/; XMLTV::write_data(XMLTV::parse(<STDIN>))",
  ], { stdin });
  assert.deepEqual((await imported(stdin)).events, [event]);
  assert.deepEqual((await imported(bytes)).titles, [event.title]);
});

test("encodings, true and false, and gzip", async () => {
  const document = (encoding, title = "Télé ©") =>
    `<?xml version="1.0" encoding="${encoding}"?>${tv(" ".repeat(300), programme("1200", title.repeat(7)))}`;
  for (
    const bytes of [
      `\ufeff${document("UTF-8")}`,
      document("ISO-8859-1"),
      Buffer.from(document("ISO-8859-1"), "latin1"),
      Buffer.from(document("UTF-8"), "latin1"),
      Buffer.from(`\ufeff${document("UTF-16")}`, "utf16le"),
      Buffer.from(document("UTF-16"), "utf16le").swap16(),
      gzipSync(document("UTF-8")),
    ]
  ) assert.deepEqual((await imported(bytes)).titles, ["Télé ©".repeat(7)]);
  assert.deepEqual((await imported(Buffer.from(document("windows-1251", "\xdf"), "latin1"))).titles, [
    "ЯЯЯЯЯЯЯ",
  ]);
});

test("times, with offsets and without stops, in any order", async () => {
  for (const text of ["20310301120000", "2031030113 +0100", "203103010630-05:30", "20310301130000 BST"]) {
    assert.equal(parseXmltvTime(text), NOON, text);
  }
  for (const text of ["20310230120000", "20310301120000 XYZ", "noon", ""]) {
    assert.equal(parseXmltvTime(text), NaN, text);
  }
  const { events, result } = await imported(
    tv(
      programme("1400", "C"),
      programme("1200", "A"),
      programme("1430 +0100", "B"),
      programme("x", "D"),
      programme("0100", "Old", `channel="a" stop="203103010200"`),
      programme("1200", "E", `channel="b"`),
    ),
  );
  assert.deepEqual(events.map(({ title, seconds }) => `${title}${seconds / 60}`), ["A90", "B30", "C60"]);
  assert.deepEqual(result, {
    events: 3,
    channels: 1,
    skipped: { unknownChannel: 1, outOfDate: 1, malformed: 1 },
    unreadableTimes: { starts: 1, stops: 0, example: "20310301x" },
  });
});

test("channels match by ids, name, virtual channel or a like id, the surest first", async () => {
  const channels = [
    { name: "X", serviceId: 3, transportStreamId: 2, networkId: 1 },
    ONE,
    { name: "Y", virtualChannel: "13.1" },
    { name: "BBC Two" },
    { name: "BBC Two +1" },
  ];
  const declared =
    `<channel id="hd"><display-name>een hd</display-name></channel><channel id="us"><display-name>13.1</display-name></channel>`;
  const ids = ["3.2.1.dvb", "hd", "us", "BBCTwo.uk"];
  const { titles } = await imported(
    tv(declared, ...["a", ...ids].map((id) => programme("1200", id, `channel="${id}"`))),
    { channels },
  );
  assert.deepEqual(titles, ids);
});

test("the wished language; a bare ampersand; no entity is expanded; the broadcast comes first", async () => {
  const doctype = `<!DOCTYPE tv [<!ENTITY own "expanded"><!ENTITY outer SYSTEM "${import.meta.url}">]>`;
  const text = doctype +
    tv(
      programme("1200", "Hidden"),
      programme("1300", "Tom & Jerry &own; &outer; &#233;<![CDATA[<i>]]>"),
      programme("1400", `News</title><title lang="de_DE">Nachrichten`),
    );
  const { titles } = await imported(text, {
    languages: ["ger"],
    broadcast: [eit(1, [[1, NOON, 55, "Aired"]]), eit(1, [[2, NOON + 9 * HOUR, 5, "Late"]])],
  });
  assert.deepEqual(titles, ["Aired", "Tom & Jerry &own; &outer; é<i>", "Nachrichten", "Late"]);
});

test("what is no whole XMLTV is refused with its reason", async () => {
  const whole = tv(programme("1200", "A"), programme("1300", "B"));
  for (
    const [content, message] of [
      ["", /not XMLTV/],
      ["<html>404</html>", /not XMLTV/],
      [whole.slice(0, -20), /more than 1 events of tv.xml \(it is cut short/],
      [gzipSync(whole).subarray(0, 40), /Cannot import/],
      ["PK\x03\x04", /Cannot import/],
      [`<?xml version="1.0" encoding="x-none"?><tv/>`, /x-none is unknown/],
      [`<tv>${"<a>".repeat(40)}`, /nested/],
    ]
  ) await assert.rejects(imported(content), { code: "unreadable-source", message });
});
