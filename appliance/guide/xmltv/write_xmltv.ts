import type { GuideEvent } from "../programme_guide.ts";
import { endOf } from "../revise.ts";
import type { Schedule } from "../schedule.ts";
import { formatXmltvTime } from "./xmltv_time.ts";

const LINES_AT_ONCE = 256;
const ESCAPES: Record<string, string> = { "&": "&amp;", "<": "&lt;", ">": "&gt;", "\n": "&#10;" };

export const XMLTV_HEAD = [
  `<?xml version="1.0" encoding="UTF-8"?>`,
  `<!DOCTYPE tv SYSTEM "xmltv.dtd">`,
  `<tv generator-info-name="Yagi">`,
];

/** What XML cannot hold at all becomes a space. Quotation marks are left as they are. */
export function escapeXml(text: string): string {
  return text.replace(/[&<>\p{Cc}\p{Cs}\ufffe\uffff]/gu, (each) => ESCAPES[each] ?? " ");
}

export function element(name: string, text: string): string {
  return `<${name}>${escapeXml(text)}</${name}>`;
}

/** Null for a channel without DVB's three ids. */
export function dvbChannelId(
  { serviceId, transportStreamId, networkId }: Schedule["channel"],
): string | null {
  const ids = [serviceId, transportStreamId, networkId];
  return ids.includes(undefined) ? null : `${ids.join(".")}.dvb`;
}

export function programmeLines(id: string, event: GuideEvent): string[] {
  return [
    `  <programme start="${formatXmltvTime(event.startMs)}" stop="${
      formatXmltvTime(endOf(event))
    }" channel="${id}">`,
    `    ${element("title", event.title)}`,
    ...event.summary ? [`    ${element("sub-title", event.summary)}`] : [],
    ...event.description ? [`    ${element("desc", event.description)}`] : [],
    ...event.minimumAge ? [`    <rating system="age"><value>${event.minimumAge}</value></rating>`] : [],
    "  </programme>",
  ];
}

function* withIds(schedules: Iterable<Schedule>): Generator<[string, Schedule]> {
  const taken = new Set<string>();
  let count = 0;
  for (const schedule of schedules) {
    const id = dvbChannelId(schedule.channel);
    count++;
    yield [id === null || taken.has(id) ? `${count}.yagi` : id, schedule];
    if (id !== null) taken.add(id);
  }
}

/** The lines of the document, some at a time. It reads `schedules` twice. */
export function* xmltvLines(schedules: Iterable<Schedule>): Iterable<string[]> {
  yield XMLTV_HEAD;
  for (const [id, { channel }] of withIds(schedules)) {
    yield [`  <channel id="${id}">${element("display-name", channel.name)}</channel>`];
  }
  for (const [id, schedule] of withIds(schedules)) {
    let lines: string[] = [];
    for (const event of schedule.events()) {
      if (lines.push(...programmeLines(id, event)) < LINES_AT_ONCE) continue;
      yield lines;
      lines = [];
    }
    yield lines;
  }
  yield ["</tv>"];
}
