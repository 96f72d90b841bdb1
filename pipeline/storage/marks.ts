// The editing marks of a recording folder, in VDR's `marks` file.
import { YagiError } from "../base/errors.ts";
import { readFrameTimes } from "./frame_times.ts";
import { readInfo } from "./vdr_info.ts";
import { readSmallFile, writeSmallFile } from "./small_file.ts";

export const MARKS_FILE = "marks";
export const MAX_MARKS = 50_000;
const MARK_LINE = /^(?:(\d{1,4}):(\d{1,2}):(\d{1,2})(?:\.(\d{1,3}))?|(\d{1,9}))(?:\s+(.*))?$/s;

export interface Mark {
  seconds: number;
  comment?: string;
}

function checkCount(folder: string, marks: readonly Mark[]): void {
  if (marks.length <= MAX_MARKS) return;
  throw new YagiError("failed", `${folder}/${MARKS_FILE} cannot have over ${MAX_MARKS} marks: remove some`);
}

/** In order of time. Lines that are not marks are left out. */
export async function readMarks(folder: string): Promise<Mark[]> {
  const text: string = await readSmallFile(`${folder}/${MARKS_FILE}`);
  const { framesPerSecond } = readInfo(folder);
  const times = readFrameTimes(folder);
  const marks: Mark[] = text.split(/[\r\n]+/).flatMap((line): Mark[] => {
    const match: RegExpExecArray | null = MARK_LINE.exec(line.trim());
    if (!match) return [];
    const [hours, minutes, wholeSeconds, frames, plainFrame] = match.slice(1, 6).map((digits) =>
      +(digits ?? 0)
    );
    const frame: number = Math.round((hours * 3600 + minutes * 60 + wholeSeconds) * framesPerSecond) + frames;
    const seconds: number = times.secondsAt(frame + plainFrame);
    return [match[6] ? { seconds, comment: match[6] } : { seconds }];
  });
  checkCount(folder, marks);
  return marks.sort((a, b) => a.seconds - b.seconds);
}

/** Replaces all the marks, atomically. Each goes to the nearest frame. */
export async function writeMarks(folder: string, marks: readonly Mark[]): Promise<void> {
  checkCount(folder, marks);
  const { framesPerSecond } = readInfo(folder);
  const times = readFrameTimes(folder);
  const lines: string[] = marks.toSorted((a, b) => a.seconds - b.seconds).map(({ seconds, comment = "" }) => {
    const time: string = formatFrame(Math.max(0, Math.round(times.frameAt(seconds))), framesPerSecond);
    return `${`${time} ${comment.replace(/[\p{Cc}\u2028\u2029]/gu, " ")}`.trimEnd()}\n`;
  });
  await writeSmallFile(`${folder}/${MARKS_FILE}`, lines.join(""));
}

/** h:mm:ss.ff, where a second begins at the frame nearest to it. */
function formatFrame(frame: number, framesPerSecond: number): string {
  let seconds: number = Math.floor((frame + 0.5) / framesPerSecond);
  if (Math.round(seconds * framesPerSecond) > frame) seconds--;
  const parts: number[] = [
    Math.floor(seconds / 60) % 60,
    seconds % 60,
    frame - Math.round(seconds * framesPerSecond),
  ];
  const [mm, ss, ff] = parts.map((part) => String(part).padStart(2, "0"));
  return `${Math.floor(seconds / 3600)}:${mm}:${ss}.${ff}`;
}
