// What can be done with a channel or a programme. Each says what came of it, and offers to undo it.
import type { ApiArguments, ChannelName, Programme } from "../../../../commands/api_types.ts";
import { confirm } from "../../components/dialog.tsx";
import { isShown } from "../../components/pin_dialog.tsx";
import { attempt, toast } from "../../components/toast.tsx";
import { call } from "../../lib/client.ts";
import { describeConflict } from "../../lib/conflicts.ts";
import { formatList } from "../../lib/format.ts";
import { t } from "../../lib/i18n.ts";

const undo = (args: ApiArguments<"timer">): { label: string; run(): unknown } => ({
  label: t("Undo"),
  run: () => attempt(() => call("timer", args)),
});

async function book(args: ApiArguments<"timer">, success: string): Promise<void> {
  const { timer, conflicting = [] } = await attempt(() => call("timer", args)) ?? {};
  if (!timer) return;
  const action = undo({ action: "remove", id: timer.id });
  if (conflicting.length === 0) return toast(success, { action });
  const own = conflicting.find(({ timerId }) => timerId === timer.id)?.conflict;
  const titles = formatList([...new Set(conflicting.map(({ title }) => title))]);
  toast(t("The timer is set, but there is a conflict."), {
    kind: "warning",
    detail: own ? describeConflict(own) : t("No tuner is left for {titles}.", { titles }),
    action,
  });
}

export function recordProgramme({ number }: ChannelName, { startMs, title }: Programme): Promise<void> {
  return book({ action: "event", channel: number, startMs }, t("“{title}” will be recorded.", { title }));
}

export function recordSeries({ number }: ChannelName, { title }: Programme): Promise<void> {
  return book(
    { action: "series", channel: number, title },
    t("Every episode of “{title}” will be recorded.", { title }),
  );
}

/** Asks first, unless it can be undone without loss. */
export async function cancelTimer(id: number, { number }: ChannelName, programme: Programme): Promise<void> {
  const { title, startMs } = programme;
  const booked = programme.booked?.timerId === id ? programme.booked : null;
  const undoable = booked?.kind === "event" && !booked.recording;
  const agreed = undoable || await confirm({
    title: t("Cancel the timer for “{title}”?", { title }),
    text: booked?.kind === "event"
      ? t("The recording stops now. What has been recorded is kept.")
      : t("It will record nothing more. What has been recorded is kept."),
    action: t("Remove the timer"),
    danger: true,
  });
  if (!agreed || !await attempt(() => call("timer", { action: "remove", id }))) return;
  toast(t("The timer for “{title}” is removed.", { title }), {
    action: undoable ? undo({ action: "event", channel: number, startMs }) : undefined,
  });
}

export async function watchOnTelevision({ number, name }: ChannelName): Promise<void> {
  if (await isShown(await attempt(() => call("channel", { channel: number })))) {
    toast(t("{channel} is on the television.", { channel: name }));
  }
}
