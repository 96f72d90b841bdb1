import { boxWallMsAt, wallText } from "../../../pipeline/base/time_zone.ts";
import { listRecordings, type RecordingInfo } from "../../../pipeline/storage/library.ts";
import type { Options } from "../../base/options.ts";
import { printJson, printLines, say } from "../../base/terminal.ts";
import { UsageError } from "../../base/usage_error.ts";
import { loadSettings } from "../../settings/load_settings.ts";

const twoDigits = (number: number): string => String(Math.floor(number)).padStart(2, "0");

function lengthText(seconds: number): string {
  return `${Math.floor(seconds / 3600)}:${twoDigits(seconds / 60 % 60)}:${twoDigits(seconds % 60)}`;
}

function recordingLines(recording: RecordingInfo): string[] {
  const { title, shortText, channel, errors, resumeSeconds, bytes } = recording;
  const notes: string = [
    channel,
    recording.growing && "recording",
    recording.edited && "cut",
    errors && `${errors} ${errors === 1 ? "error" : "errors"}`,
    recording.watched === "watched" && "watched",
    recording.keep && "kept",
    resumeSeconds && `left at ${lengthText(resumeSeconds)}`,
  ].filter(Boolean).join(", ");
  const size: string = bytes < 1e9 ? `${Math.ceil(bytes / 1e6)} MB` : `${(bytes / 1e9).toFixed(1)} GB`;
  const name = `${title}${shortText ? `: ${shortText}` : ""}${notes && ` (${notes})`}`;
  const start: string = wallText(boxWallMsAt(new Date(recording.start).getTime()));
  return [
    `${start}  ${lengthText(recording.seconds).padStart(8)}  ${size.padStart(7)}  ${name}`,
    `  ${recording.path}`,
  ];
}

export async function recordingsCommand(words: string[], options: Options): Promise<void> {
  if (words.length > 1) {
    throw new UsageError(`"recordings" takes one FOLDER: put quotes round a name with spaces`);
  }
  const folder: string = words[0] ?? (await loadSettings(options)).recordings;
  const recordings: RecordingInfo[] = await listRecordings(folder, {
    onSkipped: ({ message }) => say(message),
  })
    .catch((error) => {
      // The usual library is made by the first recording.
      if (words.length === 0 && error.cause instanceof Deno.errors.NotFound) return [];
      throw error;
    });
  if (options.json) printJson(recordings);
  else if (recordings.length > 0) printLines(recordings.flatMap(recordingLines));
  else say(`There are no recordings in ${folder}: make one with "yagi CHANNEL --record ${folder}"`);
}
