import type { RecordingInfo } from "../../../../pipeline/storage/library.ts";
import { writeResumeSeconds } from "../../../../pipeline/storage/resume.ts";
import { joined, t, tc, type Text, tn } from "../../../i18n/text.ts";
import { recordingIdOf } from "../../../recordings/recording_id.ts";
import { countNew, groupBySeries } from "../../../recordings/series_groups.ts";
import { ratingText } from "../limit_texts.ts";
import { leaveFor, type OsdContext, type Page } from "../page.ts";
import { lengthText, stopwatchText } from "../times.ts";
import { type Aside, ListPage, type Row, rowsOf } from "./list_page.ts";

/** Null for one that has been deleted. */
type OnChange = (path: string, changed: RecordingInfo | null) => void;

function replaced(recordings: RecordingInfo[], path: string, changed: RecordingInfo | null): RecordingInfo[] {
  return recordings.flatMap((each) => each.path === path ? changed ?? [] : each);
}

function factsOf({ times }: OsdContext, { start, seconds, channel, minimumAge }: RecordingInfo): Text {
  const startMs = Date.parse(start);
  return joined([
    joined([times.day(startMs), times.clock(startMs)], " "),
    lengthText(seconds),
    channel,
    ratingText({ minimumAge }),
  ]);
}

function asideOf(context: OsdContext, recording: RecordingInfo): Aside {
  const text = [recording.shortText, recording.description].filter(Boolean).join("\n");
  return { heading: recording.title, facts: factsOf(context, recording), text };
}

function recordingPage(context: OsdContext, recording: RecordingInfo, onChange: OnChange): Page {
  const { path, growing } = recording;
  const aside = asideOf(context, recording);
  const play = (): void => leaveFor(context, { name: "open", args: { source: path } });
  const remove = async (): Promise<void> => {
    await context.run({ name: "delete", args: { path } });
    context.close();
    context.close();
    onChange(path, null);
  };
  const mark = async (action: "watched" | "new" | "keep" | "unkeep"): Promise<void> => {
    const { core } = context.television;
    const id = recordingIdOf(core.configuration.recordings, path);
    await context.run({ name: "recording", args: { action, id } });
    const hadResumeRow = recording.resumeSeconds > 0;
    recording = await core.findRecording(id) ?? recording;
    if (hadResumeRow && !recording.resumeSeconds) page.index--;
    onChange(path, recording);
  };
  const confirmation: Row[] = [{ label: t("No, keep it"), choose: () => context.close() }, {
    label: t("Yes, delete it"),
    choose: remove,
  }];
  const rows = ({ resumeSeconds, watched, keep }: RecordingInfo): (Row | false)[] => [
    resumeSeconds > 0 && { label: t("Play on"), value: stopwatchText(resumeSeconds), choose: play },
    {
      label: resumeSeconds > 0 ? t("Play from the start") : t("Play"),
      choose: () => writeResumeSeconds(path, null).catch(() => {}).then(play),
    },
    watched === "watched"
      ? { label: t("Mark as new"), choose: () => mark("new") }
      : { label: t("Mark as watched"), choose: () => mark("watched") },
    {
      label: t("Keep for good"),
      value: keep ? t("Yes") : t("No"),
      choose: () => mark(keep ? "unkeep" : "keep"),
    },
    // Any other folder with numbered files may hold more than a recording.
    !growing && path.endsWith(".rec") && {
      label: t("Delete"),
      choose: () =>
        context.open(
          new ListPage(context, { title: t("Delete it for good?"), aside, rows: () => confirmation }),
        ),
    },
  ];
  const page = new ListPage(context, {
    title: tc("noun", "Recording"),
    aside,
    rows: () => rows(recording).filter((row) => row !== false),
  });
  return page;
}

/** In a series' own list, a row is named after its episode. */
function recordingRow(
  context: OsdContext,
  recording: RecordingInfo,
  onChange: OnChange,
  title = recording.title,
): Row {
  const { watched, growing, resumeSeconds, seconds } = recording;
  return {
    label: recording.edited ? t("{title} (cut)", { title }) : title,
    note: factsOf(context, recording),
    share: watched === "partly" ? resumeSeconds / seconds : undefined,
    value: watched === "new" ? tc("a recording", "New") : tc("a recording", "Watched"),
    recorded: growing,
    aside: recording.shortText || recording.description ? asideOf(context, recording) : undefined,
    choose: () => context.open(recordingPage(context, recording, onChange)),
  };
}

function seriesPage(context: OsdContext, episodes: RecordingInfo[], onChange: OnChange): Page {
  const onOwnChange: OnChange = (path, changed) => {
    episodes = replaced(episodes, path, changed);
    onChange(path, changed);
    if (!episodes.length) context.close();
  };
  return new ListPage(context, {
    title: episodes[0].title,
    tall: true,
    rows: () =>
      rowsOf(episodes, (each) => recordingRow(context, each, onOwnChange, each.shortText ?? each.title)),
  });
}

function seriesRow(context: OsdContext, episodes: RecordingInfo[], onChange: OnChange): Row {
  const [{ title, start }] = episodes;
  const newCount = countNew(episodes);
  return {
    label: title,
    note: joined([
      tn("{count} recording", "{count} recordings", episodes.length),
      context.times.day(Date.parse(start)),
    ]),
    value: newCount ? tn("{count} new", "{count} new", newCount) : undefined,
    recorded: episodes.some(({ growing }) => growing),
    choose: () => context.open(seriesPage(context, episodes, onChange)),
  };
}

/** The newest first, with one row for each series. */
export async function recordingsPage(context: OsdContext): Promise<Page> {
  let recordings = (await context.television.core.listRecordings()).reverse();
  let groups = groupBySeries(recordings);
  const onChange: OnChange = (path, changed) => {
    recordings = replaced(recordings, path, changed);
    groups = groupBySeries(recordings);
  };
  const toRow = (group: RecordingInfo[]): Row =>
    group.length > 1 ? seriesRow(context, group, onChange) : recordingRow(context, group[0], onChange);
  return new ListPage(context, {
    title: t("Recordings"),
    tall: true,
    rows: () => rowsOf(groups, toRow),
    empty: t("Nothing has been recorded yet. Choose a programme in the guide, or Record in the menu."),
  });
}
