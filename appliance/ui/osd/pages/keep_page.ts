// How many recordings a series keeps.
import type { SurplusRecording } from "../../../commands/api_types.ts";
import { joined, t, tc, type Text, tn } from "../../../i18n/text.ts";
import type { TimerListing } from "../../../timers/timer_service.ts";
import type { OsdContext, Page } from "../page.ts";
import { ListPage, type Row } from "./list_page.ts";

const CHOICES = [null, 1, 2, 3, 5, 10, 20, 50];

export function keepText(keep: number | null): Text {
  return keep === null
    ? tc("recordings to keep", "All")
    : tn("The newest {count}", "The newest {count}", keep);
}

function deletionsText({ times }: OsdContext, deletes: SurplusRecording[]): Text {
  if (!deletes.length) return t("Nothing is deleted now. Older ones will be, as new ones are recorded.");
  return joined([
    tn("{count} recording is deleted for good:", "{count} recordings are deleted for good:", deletes.length),
    ...deletes.map(({ startMs, episode }) =>
      joined([joined([times.day(startMs), times.clock(startMs)], " "), episode])
    ),
  ], "\n");
}

export function keepPage(context: OsdContext, { id, title, keep: before }: TimerListing): Page {
  const save = async (keep: number | null, confirm: boolean): Promise<boolean> => {
    const { applied } = await context.run({ name: "timer", args: { action: "keep", id, keep, confirm } });
    if (applied) context.close();
    return applied === true;
  };
  const choose = async (keep: number | null): Promise<void> => {
    const isLower = (keep ?? Infinity) < (before ?? Infinity);
    if (!isLower && await save(keep, false)) return;
    const { deletes = [] } = await context.run({
      name: "timer",
      args: { action: "keep", id, keep, preview: true },
    });
    const answers: Row[] = [
      { label: t("No, leave it as it is"), choose: () => context.close() },
      { label: t("Yes, keep fewer"), choose: () => save(keep, true).then(() => context.close()) },
    ];
    const aside = { heading: title, facts: keepText(keep), text: deletionsText(context, deletes) };
    context.open(new ListPage(context, { title: t("Keep fewer?"), aside, rows: () => answers }));
  };
  const choices = [...new Set([...CHOICES, before])].sort((a, b) => (a ?? 0) - (b ?? 0));
  const text = t(
    "Older ones are deleted when a new one has been recorded whole. Only recordings that this timer made are deleted, and none that you keep for good or that has editing marks.",
  );
  return new ListPage(context, {
    title: t("Recordings to keep"),
    aside: { heading: title, facts: keepText(before), text },
    start: choices.indexOf(before),
    rows: () => choices.map((keep) => ({ label: keepText(keep), choose: () => choose(keep) })),
  });
}
