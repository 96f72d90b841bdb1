// One programme of the guide, and what can be done about it.
import type { Channel } from "../../../channels/channel.ts";
import type { BookingReport, Conflict } from "../../../commands/api_types.ts";
import { timerArgumentsOf } from "../../../commands/timer_commands.ts";
import type { GuideEvent } from "../../../guide/programme_guide.ts";
import type { Booking, TimerRequest } from "../../../timers/timer_service.ts";
import { inEnglishOr, joined, listOf, t, type Text } from "../../../i18n/text.ts";
import { ratingText } from "../limit_texts.ts";
import { leaveForChannel, type OsdContext, type Page } from "../page.ts";
import { endMsOf, lengthText } from "../times.ts";
import { type Aside, ListPage, type Row } from "./list_page.ts";

export function eventAside({ times }: OsdContext, channel: Channel, event: GuideEvent): Aside {
  return {
    heading: event.title,
    facts: joined([times.daySpan(event), lengthText(event.seconds), channel.name, ratingText(event)]),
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

/** Why a recording will find no tuner. */
export function conflictText(conflict: Conflict): Text {
  if (conflict.code === "unsupported") {
    return t("No tuner here receives {system} channels.", { system: conflict.system });
  }
  const rivals = conflict.rivals.map(({ title, channel }) =>
    t("“{title}” on {channel}", { title, channel: channel.name })
  );
  return t("No tuner is free then, because of {recordings}.", { recordings: listOf(rivals) });
}

/** Closes the page. */
export async function removeTimer(context: OsdContext, id: number): Promise<void> {
  await context.run({ name: "timer", args: { action: "remove", id } });
  context.close();
}

/** Closes the page. A conflict gets one of its own, so that it cannot be missed. */
export async function setTimer(context: OsdContext, request: TimerRequest): Promise<void> {
  const { timer, conflicts = [], conflicting = [] } = await context.run({
    name: "timer",
    args: timerArgumentsOf(request),
  });
  context.close();
  if (!timer || !conflicts.length) return context.notify(t("It will be recorded"));
  const describe = (booking: BookingReport): Text =>
    joined([
      joined([booking.title, booking.channel.name, context.times.daySpan(booking)]),
      booking.conflict && conflictText(booking.conflict),
    ], "\n");
  context.open(
    new ListPage(context, {
      title: t("Not enough tuners"),
      aside: {
        heading: t("Not everything can be recorded"),
        facts: t("Too many at the same time"),
        text: inEnglishOr(conflicts.join("\n"), joined(conflicting.map(describe), "\n")),
      },
      rows: () => [
        {
          label: t("Cancel this timer"),
          choose: () => removeTimer(context, timer.id),
        },
        { label: t("Keep it anyway"), choose: () => context.close() },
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
      label: t("Watch {channel}", { channel: channel.name }),
      choose: () => leaveForChannel(context, channel.number),
    };
    const recording: Row[] = booking
      ? [{
        label: isSeries ? t("Stop recording the series") : t("Do not record"),
        choose: () => removeTimer(context, booking.timerId),
      }]
      : [
        { label: t("Record"), choose: () => setTimer(context, { kind: "event", channel, event }) },
        {
          label: t("Record the series"),
          choose: () => setTimer(context, { kind: "series", channel, title: event.title }),
        },
      ];
    return endMsOf(event) <= times.nowMs
      ? [watch]
      : event.startMs <= times.nowMs
      ? [watch, ...recording]
      : [...recording, watch];
  };
  return new ListPage(context, { title: t("Programme"), rows, aside: eventAside(context, channel, event) });
}
