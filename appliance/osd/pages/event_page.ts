// One programme of the guide, and what can be done about it.
import type { Channel } from "../../channels/channel.ts";
import type { GuideEvent } from "../../guide/programme_guide.ts";
import type { Booking, TimerWish } from "../../timers/timer_book.ts";
import { type Household, leaveFor, type Page } from "../page.ts";
import { endMsOf, lengthText } from "../times.ts";
import { type Aside, ListPage, type Row } from "./list_page.ts";

export function eventAside({ times }: Household, channel: Channel, event: GuideEvent): Aside {
  return {
    heading: event.title,
    facts: `${times.daySpan(event)}  ·  ${lengthText(event.seconds)}  ·  ${channel.name}`,
    text: [event.summary, event.description].filter(Boolean).join("\n"),
  };
}

/** The timer that will record most of it. */
export function bookingOf({ timers }: Household, channel: Channel, event: GuideEvent): Booking | undefined {
  const middleMs = (event.startMs + endMsOf(event)) / 2;
  return timers.bookings().find((booking) =>
    booking.channel.number === channel.number && booking.startMs <= middleMs && middleMs < endMsOf(booking)
  );
}

/** Closes the page. A conflict gets one of its own, so that it cannot be missed. */
export async function setTimer(household: Household, wish: TimerWish): Promise<void> {
  const { id, conflicts } = await household.timers.add(wish);
  household.close();
  if (!conflicts.length) return household.tell("It will be recorded");
  household.open(
    new ListPage(household, {
      title: "Not enough tuners",
      aside: {
        heading: "Not everything can be recorded",
        facts: "Too many at the same time",
        text: conflicts.join("\n"),
      },
      rows: () => [
        {
          label: "Cancel this timer",
          choose: () => household.timers.remove(id).then(() => household.close()),
        },
        { label: "Keep it anyway", choose: () => household.close() },
      ],
    }),
  );
}

export function eventPage(household: Household, channel: Channel, event: GuideEvent): Page {
  const { timers, times } = household;
  const rows = (): Row[] => {
    const booking = bookingOf(household, channel, event);
    const isSeries = timers.list().some(({ id, kind }) => id === booking?.timerId && kind === "series");
    const watch: Row = {
      label: `Watch ${channel.name}`,
      choose: () => leaveFor(household, `channel ${channel.number}`),
    };
    const recording: Row[] = booking
      ? [{
        label: isSeries ? "Stop recording the series" : "Do not record",
        choose: () => timers.remove(booking.timerId).then(() => household.close()),
      }]
      : [
        { label: "Record", choose: () => setTimer(household, { kind: "event", channel, event }) },
        {
          label: "Record the series",
          choose: () => setTimer(household, { kind: "series", channel, title: event.title }),
        },
      ];
    return endMsOf(event) <= times.nowMs
      ? [watch]
      : event.startMs <= times.nowMs
      ? [watch, ...recording]
      : [...recording, watch];
  };
  return new ListPage(household, { title: "Programme", rows, aside: eventAside(household, channel, event) });
}
