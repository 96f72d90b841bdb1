import { deleteRecording, listRecordings, type RecordingInfo } from "../../../pipeline/replay/library.ts";
import { writeResumeSeconds } from "../../../pipeline/replay/resume.ts";
import { type Household, leaveFor, type Page } from "../page.ts";
import { lengthText, stopwatchText } from "../times.ts";
import { type Aside, ListPage, type Row, rowsOf } from "./list_page.ts";

function factsOf({ times }: Household, { start, seconds, channel }: RecordingInfo): string {
  const startMs = Date.parse(start);
  return [`${times.day(startMs)} ${times.clock(startMs)}`, lengthText(seconds), channel].filter(Boolean).join(
    "  ·  ",
  );
}

function asideOf(household: Household, recording: RecordingInfo): Aside {
  const text = [recording.shortText, recording.description].filter(Boolean).join("\n");
  return { heading: recording.title, facts: factsOf(household, recording), text };
}

function recordingPage(household: Household, recording: RecordingInfo, onDeleted: () => void): Page {
  const { path, resumeSeconds, growing } = recording;
  const aside = asideOf(household, recording);
  const play = (): void => leaveFor(household, `open ${path}`);
  const remove = async (): Promise<void> => {
    if (household.television.recordingFolder === path) await household.execute("stop");
    await deleteRecording(path);
    onDeleted();
    household.close();
    household.close();
  };
  const confirmation: Row[] = [{ label: "No, keep it", choose: () => household.close() }, {
    label: "Yes, delete it",
    choose: remove,
  }];
  const rows: (Row | false)[] = [
    resumeSeconds > 0 && { label: "Play on", value: stopwatchText(resumeSeconds), choose: play },
    {
      label: resumeSeconds > 0 ? "Play from the start" : "Play",
      choose: () => writeResumeSeconds(path, null).catch(() => {}).then(play),
    },
    // Any other folder with numbered files may hold more than a recording.
    !growing && path.endsWith(".rec") && {
      label: "Delete",
      choose: () =>
        household.open(
          new ListPage(household, { title: "Delete it for good?", aside, rows: () => confirmation }),
        ),
    },
  ];
  return new ListPage(household, {
    title: "Recording",
    aside,
    rows: () => rows.filter((row) => row !== false),
  });
}

/** The newest first. */
export async function recordingsPage(household: Household): Promise<Page> {
  const library = household.television.configuration.recordings;
  const exists = await Deno.stat(library).then(
    () => true,
    (error) => !(error instanceof Deno.errors.NotFound),
  );
  let recordings = exists ? (await listRecordings(library)).reverse() : [];
  const toRow = (recording: RecordingInfo): Row => ({
    label: `${recording.title}${recording.edited ? " (cut)" : ""}`,
    note: factsOf(household, recording),
    share: recording.resumeSeconds ? recording.resumeSeconds / recording.seconds : undefined,
    recorded: recording.growing,
    aside: recording.shortText || recording.description ? asideOf(household, recording) : undefined,
    choose: () =>
      household.open(
        recordingPage(
          household,
          recording,
          () => recordings = recordings.filter((each) => each !== recording),
        ),
      ),
  });
  return new ListPage(household, {
    title: "Recordings",
    tall: true,
    rows: () => rowsOf(recordings, toRow),
    empty: "Nothing has been recorded yet. Choose a programme in the guide, or Record in the menu.",
  });
}
