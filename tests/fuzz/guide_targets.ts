// The parsers of the programme guide.
import { CapturedGuide } from "../../appliance/guide/capture.ts";
import { ChannelMatcher } from "../../appliance/guide/xmltv/channel_matcher.ts";
import { readXmlTexts } from "../../appliance/guide/xmltv/read_text.ts";
import { xmltvLines } from "../../appliance/guide/xmltv/write_xmltv.ts";
import { XmltvParser } from "../../appliance/guide/xmltv/xmltv_parser.ts";
import { GuideTables } from "../../pipeline/transport/guide/guide_tables.ts";
import { ascii, eit, extendedEvent, psip, shortEvent, tapped, tdt, tot } from "../guide/tables.ts";
import { assert } from "../support/test.ts";
import { Multiplexer, pat, sdt } from "../transport/multiplexer.ts";
import { encodeSomehow, mutateText } from "./mutate.ts";
import { REFUSED } from "./refusal.ts";
import { DAMAGE, takeApart } from "./streams.ts";

const NOON = Date.UTC(2031, 2, 1, 12);
const CONTROL_CODE = /(?!\n)\p{Cc}/u;
const XMLTV = [
  `<?xml version="1.0" encoding="ISO-8859-2"?>\n<!DOCTYPE tv [<!ENTITY a "b">]>\n<tv>\n<channel id="one.uk">\n<display-name>One</display-name>\n</channel>
<programme start="20310301120000 +0100" stop="203103011300 BST" channel="one.uk">\n<title lang="en">A &amp; &#233; &a;</title>
<sub-title><![CDATA[<b>]]></sub-title>\n<desc>One<br/>two</desc>\n<rating><value>TV-14</value></rating>\n</programme>\n</tv>`,
];

function madeMultiplexes() {
  const words = [
    shortEvent("Télé", "Short"),
    shortEvent([0x10, 0, 2, 0xb9], "", "cze"),
    extendedEvent("Long", { items: ["A", "B", "", "C"] }),
    [0x55, 8, ...ascii("DEU"), 9, ...ascii("BRA"), 0x35],
  ].flat();
  const events = [[1, NOON, 30, words], [2, NOON, 5, "B"]];
  const dvb = new Multiplexer().sections(0, pat([[1, 32]])).sections(0x11, sdt([[1, "One"]]))
    .sections(0x12, eit(1, events), eit(1, events, { tableId: 0x4f })).sections(
      0x14,
      tdt(NOON),
      tot(NOON, 1, NOON, 2),
    );
  const atsc = new Multiplexer();
  for (const each of Object.values(psip(NOON))) atsc.sections(...each);
  return [dvb, atsc].map((each) => {
    for (let count = 0; count < 8; count++) each.packet(0x1fff, []);
    return takeApart(each.take());
  });
}

function readTables(bytes) {
  const [tables, captured] = [new GuideTables({ languages: ["cs"] }), new CapturedGuide()];
  const findings = [...tapped(bytes).flatMap((section) => tables.read(section.bytes)), ...tables.end()];
  for (const { utcMs = 0, offset = {} } of findings) {
    assert.ok([utcMs, ...Object.values(offset)].every(Number.isFinite), "a time is a number");
  }
  findings.forEach((finding) => captured.add(finding));
  const events = captured.schedules().flatMap((schedule) => schedule.events());
  for (const { startMs, seconds, title, summary, description, minimumAge = 1 } of events) {
    assert.ok(minimumAge >= 1 && minimumAge <= 21, "a rating is an age");
    assert.ok(Number.isInteger(startMs) && seconds >= 0, "an event has a time");
    assert.doesNotMatch(title + summary + description, CONTROL_CODE);
  }
  Array.from(xmltvLines(captured.schedules()));
  if (!events.length) return REFUSED;
}

async function readXmltv(bytes) {
  const matcher = new ChannelMatcher([{ name: "One" }]);
  const parser = new XmltvParser({
    onChannel: (id, names) => matcher.declare(id, names),
    onProgramme({ channelId, title, summary, description }) {
      matcher.targetsOf(channelId);
      assert.doesNotMatch(title + summary + description, CONTROL_CODE);
    },
  }, ["en"]);
  try {
    for await (const text of readXmlTexts(ReadableStream.from([bytes]))) parser.push(text);
    parser.end();
  } catch (error) {
    if (!/^its? /.test(error.message)) throw error;
    return REFUSED;
  }
}

export function guideTargets({ samples }) {
  const made = madeMultiplexes();
  return {
    "guide-tables": {
      share: 16,
      make: (random) => DAMAGE.tables(random, samples.length && random.oneIn(3) ? samples : made),
      check: readTables,
    },
    xmltv: {
      share: 12,
      make: (random) => encodeSomehow(random, mutateText(random, XMLTV, 2 ** 18)),
      check: readXmltv,
    },
  };
}
