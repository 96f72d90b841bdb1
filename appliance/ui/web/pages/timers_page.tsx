import type { JSX } from "preact";
import { useState } from "preact/hooks";
import type { BookingReport, ScheduleResult, TimerSummary } from "../../../commands/api_types.ts";
import { Button, IconButton } from "../components/button.tsx";
import { confirm } from "../components/dialog.tsx";
import { Page, Section } from "../components/page.tsx";
import { Empty, Loaded } from "../components/states.tsx";
import { attempt, toast } from "../components/toast.tsx";
import { call } from "../lib/client.ts";
import { describeConflict } from "../lib/conflicts.ts";
import { formatDay, formatDayAndTime, formatDuration, formatTime } from "../lib/format.ts";
import { t, tc, tn } from "../lib/i18n.ts";
import { useCommand, useNow } from "../lib/live.ts";
import { href } from "../lib/router.ts";
import { KeepChoice } from "./timers/keep_choice.tsx";
import { NewTimer } from "./timers/new_timer.tsx";
import { describeNext, describeRepeat } from "./timers/timer_words.ts";

const BOOKINGS_PER_STEP = 50;

type Timers = Map<number, TimerSummary>;

function titleOf({ title, next, channelName }: TimerSummary): string {
  return title || next?.title || channelName || "";
}

async function remove(timer: TimerSummary): Promise<void> {
  const title = titleOf(timer);
  const text = timer.next?.recording
    ? t("It stops recording now. What has been recorded is kept.")
    : describeRepeat(timer)
    ? t("This cancels all its coming recordings. Those already made are kept.")
    : undefined;
  const question = {
    title: t("Remove the timer for “{title}”?", { title }),
    text,
    action: t("Remove"),
    danger: true,
  };
  if (!await confirm(question)) return;
  if (await attempt(() => call("timer", { action: "remove", id: timer.id }))) {
    toast(t("The timer is removed."));
  }
}

function RemoveButton({ timer }: { timer: TimerSummary }): JSX.Element {
  const label = t("Remove the timer for “{title}”", { title: titleOf(timer) });
  return <IconButton icon="trash" label={label} onClick={() => remove(timer)} />;
}

function ConflictCard({ booking, timers }: { booking: BookingReport; timers: Timers }): JSX.Element {
  const conflict = booking.conflict!;
  const rivals = conflict.code === "busy" ? conflict.rivals : [];
  const choices = [...new Set([...rivals, booking].map(({ timerId }) => timerId))].flatMap((id) =>
    timers.get(id) ?? []
  );
  return (
    <li class="conflict">
      <p class="row-title">{t("“{title}” will not be recorded", { title: booking.title })}</p>
      <p class="row-detail">{`${formatDayAndTime(booking.startMs)} · ${booking.channel.name}`}</p>
      <p>{describeConflict(conflict)}</p>
      <div class="cluster">
        {choices.map((timer) => (
          <Button key={timer.id} onClick={() => remove(timer)}>
            {t("Give up “{title}”", { title: titleOf(timer) })}
          </Button>
        ))}
      </div>
    </li>
  );
}

function BookingRow({ booking, timer }: { booking: BookingReport; timer?: TimerSummary }): JSX.Element {
  return (
    <li class={booking.conflict ? "row booking lost" : "row booking"}>
      <span class="booking-time numeric">{formatTime(booking.startMs)}</span>
      <div class="row-main">
        <span class="row-title">{booking.title}</span>
        <span class="row-detail">
          {`${booking.channel.name} · ${formatDuration(booking.seconds * 1000)}`}
        </span>
        {booking.recording
          ? <span class="badge recording">{tc("is being recorded now", "Recording")}</span>
          : booking.conflict
          ? <span class="badge warning">{t("No tuner")}</span>
          : booking.kind === "series" && <span class="badge">{t("Series")}</span>}
      </div>
      {timer && <RemoveButton timer={timer} />}
    </li>
  );
}

function RuleRow({ timer }: { timer: TimerSummary }): JSX.Element {
  const detail = [timer.channelName ?? t("Any channel"), describeRepeat(timer)].filter(Boolean).join(" · ");
  return (
    <li class="row timer-rule">
      <div class="row-main">
        <span class="row-title">{titleOf(timer)}</span>
        <span class="row-detail">{detail}</span>
        <span class="row-detail">{describeNext(timer)}</span>
        {timer.kind === "series" && <KeepChoice timer={timer} />}
      </div>
      <RemoveButton timer={timer} />
    </li>
  );
}

function Schedule({ schedule: { timers, bookings } }: { schedule: ScheduleResult }): JSX.Element {
  const [shown, setShown] = useState(BOOKINGS_PER_STEP);
  if (!timers.length) {
    return (
      <Empty
        icon="timer"
        title={t("Nothing is set to record")}
        text={t("Pick a programme or a series in the guide.")}
      >
        <Button kind="primary" href={href("guide")}>{t("Open the guide")}</Button>
      </Empty>
    );
  }
  const byId: Timers = new Map(timers.map((timer) => [timer.id, timer]));
  const keyOf = ({ channel, startMs, seconds }: BookingReport): string =>
    [channel.number, startMs, seconds].join();
  const conflicts = bookings.filter(({ conflict }) => conflict);
  const days = Map.groupBy(bookings.slice(0, shown), ({ startMs }) => formatDay(startMs));
  const rules = (title: string, some: TimerSummary[]): JSX.Element | false =>
    some.length > 0 && (
      <Section title={title}>
        <ul class="list">{some.map((timer) => <RuleRow key={timer.id} timer={timer} />)}</ul>
      </Section>
    );
  return (
    <>
      {conflicts.length > 0 && (
        <Section title={tn("{count} conflict", "{count} conflicts", conflicts.length)}>
          <ul class="conflicts">
            {conflicts.slice(0, shown).map((each) => (
              <ConflictCard key={keyOf(each)} booking={each} timers={byId} />
            ))}
          </ul>
        </Section>
      )}
      {[...days].map(([day, some]) => (
        <Section key={day} title={day}>
          <ul class="list">
            {some.map((each) => (
              <BookingRow
                key={keyOf(each)}
                booking={each}
                timer={byId.get(each.timerId)}
              />
            ))}
          </ul>
        </Section>
      ))}
      {bookings.length > shown && (
        <Button onClick={() => setShown(shown + BOOKINGS_PER_STEP)}>{t("Show more")}</Button>
      )}
      {rules(t("Series and repeats"), timers.filter(describeRepeat))}
      {rules(t("Not recorded"), timers.filter((timer) => !timer.next && !describeRepeat(timer)))}
    </>
  );
}

export function TimersPage(): JSX.Element {
  const schedule = useCommand("schedule", {}, { on: ["timers", "guide", "channels"], everyMs: 60_000 });
  const nowMs = useNow(30_000);
  const [isAdding, setAdding] = useState(false);
  return (
    <Page
      title={t("Timers")}
      actions={
        <Button
          icon="plus"
          onClick={() => setAdding(true)}
        >
          {t("New timer")}
        </Button>
      }
    >
      <Loaded query={schedule}>{(data) => <Schedule schedule={data} />}</Loaded>
      {isAdding && <NewTimer nowMs={nowMs} onClose={() => setAdding(false)} />}
    </Page>
  );
}
