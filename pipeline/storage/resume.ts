// Where the replay of a recording folder was left, in VDR's `resume` file.
import { readFrameTimes } from "./frame_times.ts";
import { readSmallFile, writeSmallFile } from "./small_file.ts";

const RESUME_FILE = "resume";

/** 0 if there is none, or it is damaged. */
export async function readResumeSeconds(folder: string): Promise<number> {
  const text: string = await readSmallFile(`${folder}/${RESUME_FILE}`).catch(() => "");
  const frame: number = Number(/^I\s+(\d{1,9})\s*$/m.exec(text)?.[1] ?? 0);
  return frame && readFrameTimes(folder).secondsAt(frame);
}

/** Null forgets the place. */
export async function writeResumeSeconds(folder: string, seconds: number | null): Promise<void> {
  const frame: number = Math.max(
    0,
    Math.round(seconds === null ? NaN : readFrameTimes(folder).frameAt(seconds)),
  );
  await writeSmallFile(`${folder}/${RESUME_FILE}`, Number.isFinite(frame) ? `I ${frame}\n` : "");
}
