import { wallText } from "../../pipeline/base/time_zone.ts";
import type { Options } from "../base/options.ts";
import { printJsonArray, printLines } from "../base/terminal.ts";
import type { GuideEvent } from "../guide/programme_guide.ts";
import { type Schedule, schedulesOf } from "../guide/schedule.ts";
import { xmltvLines } from "../guide/xmltv/write_xmltv.ts";

const SUMMARY_CHARACTERS = 60;
const MAX_KEPT_TIMES = 20_000;

/** Many events start together, and a time takes longer to format than the rest of a line. */
function startFormatter(zoneAt: (atMs: number) => string): (startMs: number) => string {
  const texts = new Map<number, string>();
  return (startMs) => {
    if (texts.size > MAX_KEPT_TIMES) texts.clear();
    let text = texts.get(startMs);
    if (text === undefined) {
      const start = Temporal.Instant.fromEpochMilliseconds(startMs).toZonedDateTimeISO(zoneAt(startMs));
      texts.set(startMs, text = wallText(startMs + start.offsetNanoseconds / 1e6));
    }
    return text;
  };
}

function eventLine({ seconds, title, summary, eventId }: GuideEvent, when: string): string {
  const minutes = String(Math.round(seconds / 60)).padStart(4);
  // Some broadcasters put a whole description in the summary.
  const subtitle = summary && summary.length <= SUMMARY_CHARACTERS ? `: ${summary}` : "";
  return `  ${when}  ${minutes} min  ${String(eventId ?? "").padStart(5)}  ${title}${subtitle}`;
}

/** Returns how many events it has printed. */
export function printGuide(
  all: Iterable<Schedule>,
  { json, xmltv }: Options,
  zoneAt: (atMs: number) => string,
): number {
  let count = 0;
  const schedules = schedulesOf(all, ({ channel, events }): Schedule => ({
    channel,
    *events(): Generator<GuideEvent> {
      for (const event of events()) {
        count++;
        yield event;
      }
    },
  }));
  if (xmltv) {
    for (const lines of xmltvLines(schedules)) printLines(lines);
  } else if (json) {
    printJsonArray(
      Iterator.from(schedules).flatMap(({ channel: { serviceId = null, name }, events }) =>
        Iterator.from(events()).map(({ startMs, seconds, title, ...rest }) => ({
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
    const startText = startFormatter(zoneAt);
    for (const { channel, events } of schedules) {
      const lines = Array.from(events(), (event) => eventLine(event, startText(event.startMs)));
      if (lines.length) printLines([channel.name, ...lines]);
    }
  }
  return count;
}
