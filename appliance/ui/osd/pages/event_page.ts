// One programme of the guide, and what can be done about it.
import type { Channel } from "../../../channels/channel.ts";
import { timerArgumentsOf } from "../../../commands/timer_commands.ts";
import type { GuideEvent } from "../../../guide/programme_guide.ts";
import type { Booking, TimerRequest } from "../../../timers/timer_service.ts";
import { leaveForChannel, type OsdContext, type Page } from "../page.ts";
import { endMsOf, lengthText } from "../times.ts";
import { type Aside, ListPage, type Row } from "./list_page.ts";

export function eventAside({ times }: OsdContext, channel: Channel, event: GuideEvent): Aside {
  return {
    heading: event.title,
    facts: `${times.daySpan(event)}  ·  ${lengthText(event.seconds)}  ·  ${channel.name}`,
    text: [event.summary, event.description].filter(Boolean).join("\n"),
  };
}

/** The timer that will record most of it. */
export function bookingOf({ timers }: OsdContext, channel: Channel, event: GuideEvent): Booking | undefined {
  const middleMs = (event.startMs + endMsOf(event)) / 2;
  return timers.bookings().find((booking) =>
    booking.channel.number === channel.number && booking.startMs <= middleMs && middleMs < endMsOf(booking)
  );
}

/** Closes the page. */
export async function removeTimer(context: OsdContext, id: number): Promise<void> {
  await context.run({ name: "timer", args: { action: "remove", id } });
  context.close();
}

/** Closes the page. A conflict gets one of its own, so that it cannot be missed. */
export async function setTimer(context: OsdContext, request: TimerRequest): Promise<void> {
  const { timer, conflicts = [] } = await context.run({ name: "timer", args: timerArgumentsOf(request) });
  context.close();
  if (!timer || !conflicts.length) return context.notify("It will be recorded");
  context.open(
    new ListPage(context, {
      title: "Not enough tuners",
      aside: {
        heading: "Not everything can be recorded",
        facts: "Too many at the same time",
        text: conflicts.join("\n"),
      },
      rows: () => [
        {
          label: "Cancel this timer",
          choose: () => removeTimer(context, timer.id),
        },
        { label: "Keep it anyway", choose: () => context.close() },
      ],
    }),
  );
}

export function eventPage(context: OsdContext, channel: Channel, event: GuideEvent): Page {
  const { timers, times } = context;
  const rows = (): Row[] => {
    const booking = bookingOf(context, channel, event);
    const isSeries = timers.list().some(({ id, kind }) => id === booking?.timerId && kind === "series");
    const watch: Row = {
      label: `Watch ${channel.name}`,
      choose: () => leaveForChannel(context, channel.number),
    };
    const recording: Row[] = booking
      ? [{
        label: isSeries ? "Stop recording the series" : "Do not record",
        choose: () => removeTimer(context, booking.timerId),
      }]
      : [
        { label: "Record", choose: () => setTimer(context, { kind: "event", channel, event }) },
        {
          label: "Record the series",
          choose: () => setTimer(context, { kind: "series", channel, title: event.title }),
        },
      ];
    return endMsOf(event) <= times.nowMs
      ? [watch]
      : event.startMs <= times.nowMs
      ? [watch, ...recording]
      : [...recording, watch];
  };
  return new ListPage(context, { title: "Programme", rows, aside: eventAside(context, channel, event) });
}
