import type { TimerListing } from "../../../timers/timer_service.ts";
import { weekdayName } from "../../../i18n/formats.ts";
import { joined, t, tc } from "../../../i18n/text.ts";
import { numberOf, type OsdContext, type Page } from "../page.ts";
import { lengthText, MINUTE_MS, twoDigits } from "../times.ts";
import { conflictText, removeTimer, setTimer } from "./event_page.ts";
import { keepPage, keepText } from "./keep_page.ts";
import { type Aside, ListPage, type Row } from "./list_page.ts";

const STEP_MINUTES = 5;
const MAX_MINUTES = 12 * 60;
const REPEATS = [t("Once"), t("Every day"), t("Monday to Friday"), t("Every week")];

const wrapped = (index: number, length: number): number => (index + length) % length;

function newTimerPage(context: OsdContext): Page {
  const { channels, times, television } = context;
  const stepMs = STEP_MINUTES * MINUTE_MS;
  let channel = Math.max(
    0,
    channels.indexOf(television.current?.channel),
  );
  let start = times.local(Math.ceil(times.nowMs / stepMs) * stepMs);
  let [minutes, repeat] = [60, 0];
  const move = (by: Temporal.DurationLikeObject): void => {
    let moved = times.local(start.add(by).epochMilliseconds);
    // Another day has the same time on the clock, also across a change to or from summer time.
    const changeMs = (moved.offsetNanoseconds - start.offsetNanoseconds) / 1e6;
    if (by.days) moved = times.local(moved.epochMilliseconds - changeMs);
    if (moved.epochMilliseconds > times.nowMs - stepMs) start = moved;
  };
  const save = (): Promise<void> =>
    setTimer(context, {
      kind: "time",
      channel: channels.at(channel)!,
      startMs: start.epochMilliseconds,
      seconds: minutes * 60,
      weekdays: [undefined, [1, 2, 3, 4, 5, 6, 7], [1, 2, 3, 4, 5], [start.dayOfWeek]][repeat],
    });
  const rows = (): Row[] => [
    {
      label: t("Channel"),
      value: `${numberOf(channels.at(channel)!)}  ${channels.at(channel)!.name}`,
      adjust: (step) => channel = wrapped(channel + step, channels.length),
    },
    { label: t("Day"), value: times.day(start.epochMilliseconds), adjust: (days) => move({ days }) },
    { label: t("Hour"), value: twoDigits(start.hour), adjust: (hours) => move({ hours }) },
    {
      label: t("Minute"),
      value: twoDigits(start.minute),
      adjust: (step) => move({ minutes: step * STEP_MINUTES }),
    },
    {
      label: t("Length"),
      value: lengthText(minutes * 60),
      adjust: (step) =>
        minutes = Math.max(STEP_MINUTES, Math.min(MAX_MINUTES, minutes + step * STEP_MINUTES)),
    },
    {
      label: tc("how often a timer runs", "Repeat"),
      value: REPEATS[repeat],
      adjust: (step) => repeat = wrapped(repeat + step, REPEATS.length),
    },
    { label: t("Save"), choose: save },
  ];
  return new ListPage(context, { title: t("New timer"), rows });
}

function timerRow(context: OsdContext, { id, kind, title, channelName, weekdays, next }: TimerListing): Row {
  const when = next ? context.times.daySpan(next) : t("Not in the guide yet");
  const note = joined([when, next?.channel.name ?? channelName ?? t("Any channel")]);
  const repeats = weekdays.length === 7 ? t("Daily") : joined(weekdays.map(weekdayName), " ");
  const aside: Aside = { heading: title, facts: note, text: next?.cause ? conflictText(next.cause) : "" };
  const keepRows = (): Row[] =>
    context.timers.list().filter((timer) => timer.id === id && kind === "series").map((timer) => ({
      label: t("Recordings to keep"),
      value: keepText(timer.keep),
      choose: () => context.open(keepPage(context, timer)),
    }));
  const choices: Row[] = [
    { label: tc("a timer", "Keep it"), choose: () => context.close() },
    { label: tc("a timer", "Delete it"), choose: () => removeTimer(context, id) },
  ];
  return {
    label: title,
    note,
    value: next?.conflict ? t("No tuner") : kind === "series" ? t("Series") : repeats,
    recorded: next?.recording,
    aside: next?.conflict ? aside : undefined,
    choose: () =>
      context.open(
        new ListPage(context, { title: t("Timer"), aside, rows: () => [...choices, ...keepRows()] }),
      ),
  };
}

export function timersPage(context: OsdContext): Page {
  const adding: Row = {
    label: t("New timer"),
    note: t("By channel and time"),
    choose: () => context.open(newTimerPage(context)),
  };
  return new ListPage(context, {
    title: t("Timers"),
    tall: true,
    rows: () => [
      ...context.timers.list().map((timer) => timerRow(context, timer)),
      ...context.channels.length ? [adding] : [],
    ],
    empty: t("There are no channels to record yet."),
  });
}
