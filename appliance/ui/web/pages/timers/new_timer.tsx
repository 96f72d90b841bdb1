import type { JSX } from "preact";
import { useState } from "preact/hooks";
import { Button } from "../../components/button.tsx";
import { ChannelPicker } from "../../components/channel_picker.tsx";
import { Dialog } from "../../components/dialog.tsx";
import { Form } from "../../components/form.tsx";
import { toast } from "../../components/toast.tsx";
import { call } from "../../lib/client.ts";
import { formatDuration } from "../../lib/format.ts";
import { t, tc } from "../../lib/i18n.ts";
import { weekdayName, WEEKDAYS } from "./timer_words.ts";

const HOUR_MS = 3_600_000;

/** The values of a date field and a time field, in the browser's time zone. */
function fieldsOf(ms: number): string[] {
  return new Date(ms - new Date(ms).getTimezoneOffset() * 60_000).toISOString().slice(0, 16).split("T");
}

/** An end that is not after the start is on the next day. NaN while a field is empty. */
function spanOf(date: string, start: string, end: string): { startMs: number; endMs: number } {
  const [from, to] = [new Date(`${date}T${start}`), new Date(`${date}T${end}`)];
  if (to <= from) to.setDate(to.getDate() + 1);
  return { startMs: from.getTime(), endMs: to.getTime() };
}

export function NewTimer({ nowMs, onClose }: { nowMs: number; onClose(): void }): JSX.Element {
  const nextHourMs = new Date(nowMs + HOUR_MS).setMinutes(0, 0, 0);
  const [channel, setChannel] = useState<number | null>(null);
  const [date, setDate] = useState(fieldsOf(nextHourMs)[0]);
  const [start, setStart] = useState(fieldsOf(nextHourMs)[1]);
  const [end, setEnd] = useState(fieldsOf(nextHourMs + HOUR_MS)[1]);
  const [weekdays, setWeekdays] = useState<number[]>([]);
  const [title, setTitle] = useState("");
  const { startMs, endMs } = spanOf(date, start, end);
  const isOver = !weekdays.length && endMs <= nowMs;

  async function save(): Promise<void> {
    const seconds = (endMs - startMs) / 1000;
    const { conflicting } = await call("timer", {
      action: "add",
      channel: channel!,
      startMs,
      seconds,
      title,
      weekdays,
    });
    if (conflicting?.length) toast(t("The timer is set, but there is a conflict."), { kind: "warning" });
    else toast(t("The timer is set."));
    onClose();
  }
  const field = (
    label: string,
    type: "date" | "time",
    value: string,
    set: (value: string) => void,
  ): JSX.Element => (
    <label class="field">
      <span>{label}</span>
      <input
        type={type as "date"}
        required
        value={value}
        onInput={(event) => set(event.currentTarget.value)}
      />
    </label>
  );
  const toggle = (day: number): void =>
    setWeekdays(weekdays.includes(day) ? weekdays.filter((each) => each !== day) : [...weekdays, day]);

  return (
    <Dialog title={t("New timer")} onClose={onClose}>
      <Form onSubmit={save}>
        <ChannelPicker value={channel} onChange={setChannel} />
        {field(weekdays.length ? t("First day") : t("Day"), "date", date, setDate)}
        <div class="field-pair">
          {field(tc("time of a timer", "Start"), "time", start, setStart)}
          {field(tc("time of a timer", "End"), "time", end, setEnd)}
        </div>
        <p class={isOver ? "notice warning" : "quiet small"} role="status">
          {isOver
            ? t("That time is over. Choose a later one.")
            : endMs > startMs && t("Records for {duration}.", { duration: formatDuration(endMs - startMs) })}
        </p>
        <fieldset class="weekdays">
          <legend>{t("Repeat on")}</legend>
          {WEEKDAYS.map((day) => (
            <button
              key={day}
              type="button"
              aria-pressed={weekdays.includes(day)}
              onClick={() => toggle(day)}
            >
              {weekdayName(day)}
            </button>
          ))}
        </fieldset>
        <label class="field">
          <span>{t("Title (optional)")}</span>
          <input value={title} maxLength={200} onInput={(event) => setTitle(event.currentTarget.value)} />
        </label>
        <Button kind="primary" type="submit" disabled={isOver}>{t("Set timer")}</Button>
      </Form>
    </Dialog>
  );
}
