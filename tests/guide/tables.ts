// Builds the tables of a guide.
import { SectionTap } from "../../pipeline/transport/guide/section_tap.ts";
import { crc32 } from "../../pipeline/transport/tables/crc32.ts";
import { concat, section, uint16 } from "../transport/multiplexer.ts";

export const MINUTE = 60_000;
export const HOUR = 60 * MINUTE;
const bcd = (number) => parseInt(String(number), 16);
const clock = (seconds) => [Math.floor(seconds / 3600), Math.floor(seconds / 60) % 60, seconds % 60].map(bcd);
const uint32 = (number) => [...uint16(number >>> 16), ...uint16(number)];
export const ascii = (text) => [...new TextEncoder().encode(text)];
export const field = (bytes) => [bytes.length, ...bytes];
const dvbText = (text) => field(typeof text !== "string" ? text : text ? [0x15, ...ascii(text)] : []);

export function dvbTime(atMs) {
  return [...uint16(Math.floor(atMs / 86_400_000) + 40_587), ...clock(Math.floor(atMs / 1000) % 86_400)];
}

export function shortEvent(title, summary = "", language = "eng") {
  return [0x4d, ...field([...ascii(language), ...dvbText(title), ...dvbText(summary)])];
}

export function extendedEvent(text, { language = "eng", number = 0, items = [] } = {}) {
  return [
    0x4e,
    ...field([number << 4 | 15, ...ascii(language), ...field(items.flatMap(dvbText)), ...dvbText(text)]),
  ];
}

/** An event is an id, a start, minutes, and a title or descriptors. The table is by default this multiplex's schedule. */
export function eit(serviceId, events, { tableId = 0x50, streamId = 1, networkId = 1, ...options } = {}) {
  const entries = events.flatMap(([id, startMs, minutes, title]) => {
    const descriptors = typeof title === "string" ? shortEvent(title) : title;
    return [
      ...uint16(id),
      ...dvbTime(startMs),
      ...clock(minutes * 60),
      ...uint16(descriptors.length),
      ...descriptors,
    ];
  });
  return section(
    tableId,
    serviceId,
    [...uint16(streamId), ...uint16(networkId), 0, tableId, ...entries],
    options,
  );
}

export const tdt = (atMs) => concat([0x70, 0x70, 5], dvbTime(atMs));

export function tot(atMs, hours, changeMs, nextHours) {
  const offset = (each) => clock(Math.abs(each) * 3600).slice(0, 2);
  const entry = [
    ...ascii("XYZ"),
    hours < 0 ? 3 : 2,
    ...offset(hours),
    ...dvbTime(changeMs),
    ...offset(nextHours),
  ];
  const bytes = concat([0x73, 0x70, 26], dvbTime(atMs), [0xf0, 15, 0x58], field(entry));
  return concat(bytes, uint32(crc32(bytes)));
}

const gps = (atMs, leapSeconds) => uint32((atMs - Date.UTC(1980, 0, 6)) / 1000 + leapSeconds);
const atscText = (text) => [1, ...ascii("eng"), 1, 0, 0, ...field(ascii(text))];

/** Service 3 is source 7, and has event 5 at `atMs`. Each is a PID and a section. */
export function psip(atMs) {
  const listed = (type, pid) => [...uint16(type), ...uint16(0xe000 | pid), 0xe0, 0, 0, 0, 0, 0xf0, 0];
  const channel = [
    0,
    0x4b,
    ...new Array(12).fill(0),
    0xf0,
    0x34,
    1,
    4,
    0,
    0,
    0,
    0,
    0,
    1,
    0,
    3,
    0x0d,
    0xc2,
    0,
    7,
    0xfc,
    0,
  ];
  const advisory = [0x87, 6, 0xc1, 1, 1, 0, 0xf2, 0];
  const event = [
    0xc0,
    5,
    ...gps(atMs, 19),
    0xd0,
    ...uint16(1800),
    ...field(atscText("Nova")),
    0xf0,
    8,
    ...advisory,
  ];
  return {
    mgt: [0x1ffb, section(0xc7, 0, [0, 0, 2, ...listed(0x100, 0x1d00), ...listed(0x200, 0x1e00), 0xf0, 0])],
    vct: [0x1ffb, section(0xc8, 1, [0, 1, ...channel, 0xfc, 0])],
    stt: [0x1ffb, section(0xcd, 0, [0, ...gps(atMs, 19), 19, 0x60, 0])],
    eit: [0x1d00, section(0xcb, 7, [0, 1, ...event])],
    ett: [0x1e00, section(0xcc, 0, [0, 0, 7, 0, 5 << 2 | 2, ...atscText("Stars")])],
  };
}

export function tapped(bytes) {
  const tap = new SectionTap();
  tap.push(bytes);
  tap.end();
  return tap.take();
}

export const aerial = (megahertz) => ({ system: "DVBT", frequencyHz: megahertz * 1e6 });

export function receive(guide, origin, ...sections) {
  guide.listenTo(origin).onSections(sections.map((bytes) => ({ pid: 0, bytes })));
  return guide.settled();
}
