import type { RecordingInfo } from "../../../../pipeline/storage/library.ts";
import { writeResumeSeconds } from "../../../../pipeline/storage/resume.ts";
import { joined, t, tc, type Text } from "../../../i18n/text.ts";
import { ratingText } from "../limit_texts.ts";
import { leaveFor, type OsdContext, type Page } from "../page.ts";
import { lengthText, stopwatchText } from "../times.ts";
import { type Aside, ListPage, type Row, rowsOf } from "./list_page.ts";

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

function recordingPage(context: OsdContext, recording: RecordingInfo, onDeleted: () => void): Page {
  const { path, resumeSeconds, growing } = recording;
  const aside = asideOf(context, recording);
  const play = (): void => leaveFor(context, { name: "open", args: { source: path } });
  const remove = async (): Promise<void> => {
    await context.run({ name: "delete", args: { path } });
    onDeleted();
    context.close();
    context.close();
  };
  const confirmation: Row[] = [{ label: t("No, keep it"), choose: () => context.close() }, {
    label: t("Yes, delete it"),
    choose: remove,
  }];
  const rows: (Row | false)[] = [
    resumeSeconds > 0 && { label: t("Play on"), value: stopwatchText(resumeSeconds), choose: play },
    {
      label: resumeSeconds > 0 ? t("Play from the start") : t("Play"),
      choose: () => writeResumeSeconds(path, null).catch(() => {}).then(play),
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
  return new ListPage(context, {
    title: tc("noun", "Recording"),
    aside,
    rows: () => rows.filter((row) => row !== false),
  });
}

/** The newest first. */
export async function recordingsPage(context: OsdContext): Promise<Page> {
  let recordings = (await context.television.core.listRecordings()).reverse();
  const toRow = (recording: RecordingInfo): Row => ({
    label: recording.edited ? t("{title} (cut)", { title: recording.title }) : recording.title,
    note: factsOf(context, recording),
    share: recording.resumeSeconds ? recording.resumeSeconds / recording.seconds : undefined,
    recorded: recording.growing,
    aside: recording.shortText || recording.description ? asideOf(context, recording) : undefined,
    choose: () =>
      context.open(
        recordingPage(
          context,
          recording,
          () => recordings = recordings.filter((each) => each !== recording),
        ),
      ),
  });
  return new ListPage(context, {
    title: t("Recordings"),
    tall: true,
    rows: () => rowsOf(recordings, toRow),
    empty: t("Nothing has been recorded yet. Choose a programme in the guide, or Record in the menu."),
  });
}
