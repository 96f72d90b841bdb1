import type { JSX } from "preact";
import type { SurplusRecording, TimerSummary } from "../../../../commands/api_types.ts";
import { confirm } from "../../components/dialog.tsx";
import { attempt, toast } from "../../components/toast.tsx";
import { call } from "../../lib/client.ts";
import { formatDayAndTime } from "../../lib/format.ts";
import { t, tn } from "../../lib/i18n.ts";

/** 0 stands for all. */
const CHOICES = [0, 1, 2, 3, 5, 10, 20, 50];

function describeDeletions(deletes: SurplusRecording[]): string {
  if (!deletes.length) return t("Nothing is deleted now. Older ones will be, as new ones are recorded.");
  return [
    tn("{count} recording is deleted for good:", "{count} recordings are deleted for good:", deletes.length),
    ...deletes.map(({ startMs, episode }) =>
      [formatDayAndTime(startMs), episode].filter(Boolean).join(" · ")
    ),
  ].join("\n");
}

async function setKeep({ id, title, keep: before }: TimerSummary, keep: number | null): Promise<void> {
  const args = { action: "keep", id, keep } as const;
  const isLower = (keep ?? Infinity) < (before ?? Infinity);
  const { applied, deletes = [] } = await call("timer", { ...args, preview: isLower });
  if (!applied) {
    const question = {
      title: t("Keep fewer recordings of “{title}”?", { title }),
      text: describeDeletions(deletes),
      action: t("Keep fewer"),
      danger: true,
    };
    if (!await confirm(question)) return;
    await call("timer", { ...args, confirm: true });
  }
  toast(t("The timer is changed."));
}

export function KeepChoice({ timer }: { timer: TimerSummary }): JSX.Element {
  const current = timer.keep ?? 0;
  function choose({ currentTarget: select }: { currentTarget: HTMLSelectElement }): void {
    const keep = Number(select.value) || null;
    // It shows what the box has, also if the question is declined.
    select.value = String(current);
    attempt(() => setKeep(timer, keep));
  }
  return (
    <select
      class="keep-choice"
      aria-label={t("Recordings of “{title}” to keep", { title: timer.title })}
      value={current}
      onChange={choose}
    >
      {[...new Set([...CHOICES, current])].sort((a, b) => a - b).map((keep) => (
        <option key={keep} value={keep}>
          {keep ? tn("Keep the newest {count}", "Keep the newest {count}", keep) : t("Keep all recordings")}
        </option>
      ))}
    </select>
  );
}
