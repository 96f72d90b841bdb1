// Real captures, against what TSDuck reads from them.
import sax from "sax";
import { readCapture } from "../../appliance/guide/capture.ts";
import { Guide } from "../../appliance/guide/guide.ts";
import { endOf } from "../../appliance/guide/revise.ts";
import { parseDvbTime } from "../../pipeline/transport/guide/dvb_time.ts";
import {
  gpsToUtcMs,
  parseAtscEit,
  parseEtt,
  parseMgt,
  parseStt,
} from "../../pipeline/transport/guide/psip.ts";
import { PacketReader } from "../../pipeline/transport/packets/packet_reader.ts";
import { SectionReader } from "../../pipeline/transport/tables/section_reader.ts";
import { TableCollector } from "../../pipeline/transport/tables/table_collector.ts";
import { parseSourceIds } from "../../pipeline/transport/tables/vct.ts";
import { newTransportCounts } from "../../pipeline/transport/transport_counts.ts";
import { scratchFolder, yagi } from "../support/programs.ts";
import { SAMPLES, sampleTest } from "../support/samples.ts";
import { assert } from "../support/test.ts";
import { aerial, HOUR, tapped } from "./tables.ts";

function expected(name) {
  const open = [{ children: [] }];
  const parser = sax.parser(true);
  parser.onopentag = ({ name, attributes }) => {
    const element = { tag: name, text: "", ...attributes, children: [] };
    open.at(-1).children.push(element);
    open.push(element);
  };
  parser.ontext = (text) => open.at(-1).text += text;
  parser.onclosetag = () => open.pop();
  parser.write(Deno.readTextFileSync(`${SAMPLES}/expected/${name}.xml`)).close();
  return open[0];
}

const all = ({ children }, tag) => children.flatMap((child) => child.tag === tag ? [child] : all(child, tag));
const number = (text) => Number(text.replaceAll(",", ""));
const iso = (text) => `${text.replace(" ", "T")}Z`;

function sectionsOf(name) {
  const [sections, counts] = [[], newTransportCounts()];
  const reader = new SectionReader(counts, (section) => sections.push(section.slice()));
  const packets = new PacketReader(counts, { onPacket: (packet) => reader.push(packet) });
  packets.push(Deno.readFileSync(`${SAMPLES}/ts/${name}.ts`));
  packets.end();
  return sections;
}

sampleTest(
  "yagi guide has every event of the Czech capture, with its texts, and stores nothing",
  async () => {
    using state = scratchFolder();
    const { stdout } = await yagi([
      "guide",
      `${SAMPLES}/ts/cz-eit-iso6937.ts`,
      "--json",
      "--state-dir",
      state.path,
    ]);
    const listed = JSON.parse(stdout);
    const oneLine = (elements) => elements.map(({ text }) => text).join("").replaceAll("\n", " ").trim();
    let count = 0;
    for (const table of all(expected("cz-eit-iso6937"), "EIT")) {
      for (const event of all(table, "event")) {
        const found = listed.find(({ serviceId, start, eventId }) =>
          serviceId === number(table.service_id) && start === iso(event.start_time) &&
          eventId === number(event.event_id)
        );
        assert.deepEqual([found?.title, found?.seconds], [
          oneLine(all(event, "event_name")),
          Date.parse(`1970-01-01T${event.duration}Z`) / 1000,
        ]);
        const textsOf = (tag) => oneLine(all(event, tag).flatMap((descriptor) => all(descriptor, "text")));
        assert.equal(found.summary, textsOf("short_event_descriptor"));
        const items = all(event, "item").map((item) =>
          `${oneLine(all(item, "description"))}: ${oneLine(all(item, "name"))}`
        );
        assert.equal(
          found.description,
          [textsOf("extended_event_descriptor"), ...items].filter(Boolean).join("\n"),
        );
        const rating = number(all(event, "country")[0]?.rating ?? "0");
        assert.equal(found.minimumAge, rating ? rating + 3 : undefined);
        count++;
      }
    }
    assert.equal(count, 637);
    assert.ok(listed.some(({ minimumAge }) => minimumAge === 18));
    assert.deepEqual([...Deno.readDirSync(state.path)], []);
  },
);

sampleTest("the ATSC parsers agree with TSDuck", () => {
  const xml = expected("us-atsc-psip-all-tables");
  const sections = sectionsOf("us-atsc-psip-all-tables");
  const agree = (tableId, ours, tag, theirs) => {
    assert.ok(all(xml, tag).length, tag);
    assert.deepEqual(
      sections.filter((each) => each[0] === tableId).map((each) => ours(each)),
      all(xml, tag).map(theirs),
    );
  };
  agree(
    0xc7,
    parseMgt,
    "MGT",
    (mgt) => all(mgt, "table").filter(({ type }) => /^E[IT]T-/.test(type)).map(({ PID }) => number(PID)),
  );
  agree(
    0xcd,
    parseStt,
    "STT",
    (stt) => ({ gpsSeconds: number(stt.system_time), leapSeconds: number(stt.GPS_UTC_offset) }),
  );
  agree(
    0xc8,
    (each) => [...parseSourceIds(new TableCollector().add(each))],
    "TVCT",
    (vct) => all(vct, "channel").map((each) => [number(each.program_number), number(each.source_id)]),
  );
  for (const language of ["eng", "foo"]) {
    const options = { languages: [language] };
    const text = (element) => all(element, "string").find((each) => each.language === language)?.text ?? "";
    agree(
      0xcc,
      (each) => parseEtt(each, options),
      "ETT",
      (ett) => ({ textId: number(ett.ETM_id), text: text(ett) }),
    );
    agree(
      0xcb,
      (each) => {
        const { sourceId, events } = parseAtscEit(each, options);
        // TSDuck prints GPS time as it is.
        return [
          sourceId,
          events.map((event) => [event.eventId, gpsToUtcMs(event.gpsSeconds, 0), event.seconds, event.title]),
        ];
      },
      "ATSC_EIT",
      (eit) => [
        number(eit.source_id),
        all(eit, "event").map((
          event,
        ) => [
          number(event.event_id),
          Date.parse(iso(event.start_time)),
          number(event.length_in_seconds),
          text(event),
        ]),
      ],
    );
  }
});

sampleTest("the BBC's clock runs on through midnight, and announces summer time", () => {
  const times = sectionsOf("tdt-tot-2038-rollover").flatMap(parseDvbTime);
  assert.equal(times.length, 181 + 91);
  assert.deepEqual([times[0].utcMs, times.at(-1).utcMs], [
    Date.UTC(2030, 3, 30, 23, 59),
    Date.UTC(2030, 4, 1, 0, 2),
  ]);
  assert.deepEqual(times[1].offset, { minutes: 60, changeMs: Date.UTC(2030, 9, 27, 1), nextMinutes: 0 });
});

sampleTest("the stored guide keeps all that real broadcasters send, in their own time zone", async () => {
  for (
    const [name, zone] of [["us-atsc-wnet-psip", "UTC"], ["fr-dvbt-si-epg-lcn", "+01:00"], [
      "cz-dvbt2-radio-heaac-latm-epg",
      "UTC",
    ]]
  ) {
    const path = `${SAMPLES}/ts/${name}.ts`;
    const schedules = (await readCapture({ kind: "file", path }, {}, {})).schedules().filter(({ events }) =>
      events().length
    );
    const nowMs = Math.min(...schedules.map(({ events }) => events()[0].startMs)) + HOUR;
    using state = scratchFolder();
    using guide = Guide.open({ state_dir: state.path }, () => nowMs, assert.fail);
    guide.listenTo({ tuning: aerial(474) }).onSections(tapped(Deno.readFileSync(path)));
    await guide.settled();
    // By now the guide goes by the capture's clock.
    const fromMs = guide.nowMs() - 5 * HOUR;
    assert.ok(schedules.length >= 3, name);
    for (const { channel, events } of schedules) {
      const stored = guide.eventsBetween({ ...channel, tuning: aerial(474) }, fromMs, Infinity);
      const brief = (list) => list.map(({ startMs, title }) => `${new Date(startMs).toISOString()} ${title}`);
      assert.deepEqual(
        brief(stored),
        brief(events().filter((event) => endOf(event) > fromMs)),
        `${name}: ${channel.name}`,
      );
    }
    if (Temporal.Now.timeZoneId() === "UTC") assert.equal(guide.timeZoneAt(nowMs), zone);
  }
});

sampleTest("the ages of WNET's events agree with the labels that it spells out beside them", () => {
  const ages = { "TV-Y": undefined, "TV-G": undefined, "TV-Y7": 7, "TV-PG": 10, "TV-14": 14, "TV-MA": 17 };
  const seen = new Set();
  for (const { bytes } of tapped(Deno.readFileSync(`${SAMPLES}/ts/us-atsc-wnet-psip.ts`))) {
    if (bytes[0] !== 0xcb) continue;
    const labels = String.fromCharCode(...bytes).match(/TV-(Y7|Y|G|PG|14|MA)/g) ?? [];
    const found = parseAtscEit(bytes).events.map(({ minimumAge }) => minimumAge);
    assert.deepEqual(found.filter(Boolean), labels.map((label) => ages[label]).filter(Boolean));
    for (const label of labels) seen.add(label);
  }
  assert.deepEqual([...seen].sort(), ["TV-G", "TV-Y", "TV-Y7"]);
});
