import { foldName } from "../../pipeline/transport/text.ts";
import type { Options } from "../base/options.ts";
import { printJsonArray, printLines } from "../base/terminal.ts";
import type { GuideEvent } from "../guide/programme_guide.ts";
import { type Schedule, schedulesOf } from "../guide/schedule.ts";
import { xmltvLines } from "../guide/xmltv/write_xmltv.ts";

const SUMMARY_CHARACTERS = 60;

function eventLine({ startMs, seconds, title, summary, eventId }: GuideEvent, zone: string): string {
  const start = Temporal.Instant.fromEpochMilliseconds(startMs).toZonedDateTimeISO(zone).toPlainDateTime();
  const when = start.toString({ smallestUnit: "minute" }).replace("T", " ");
  const minutes = String(Math.round(seconds / 60)).padStart(4);
  // Some broadcasters put a whole description in the summary.
  const subtitle = summary && summary.length <= SUMMARY_CHARACTERS ? `: ${summary}` : "";
  return `  ${when}  ${minutes} min  ${String(eventId ?? "").padStart(5)}  ${title}${subtitle}`;
}

/** Returns how many events it has printed. */
export function printGuide(
  all: Iterable<Schedule>,
  { search, json, xmltv }: Options,
  zoneAt: (atMs: number) => string,
): number {
  const wanted = foldName(search ?? "");
  let count = 0;
  const schedules = schedulesOf(all, ({ channel, events }): Schedule => ({
    channel,
    events(): GuideEvent[] {
      const found = events().filter(({ title }) => !wanted || foldName(title).includes(wanted));
      count += found.length;
      return found;
    },
  }));
  if (xmltv) {
    for (const lines of xmltvLines(schedules)) printLines(lines);
  } else if (json) {
    printJsonArray(
      Iterator.from(schedules).flatMap(({ channel: { serviceId = null, name }, events }) =>
        events().map(({ startMs, seconds, title, ...rest }) => ({
          serviceId,
          start: new Date(startMs).toISOString().replace(".000", ""),
          seconds,
          title,
          channel: name,
          ...rest,
        }))
      ),
    );
  } else {
    for (const { channel, events } of schedules) {
      const lines = events().map((event) => eventLine(event, zoneAt(event.startMs)));
      if (lines.length) printLines([channel.name, ...lines]);
    }
  }
  return count;
}
