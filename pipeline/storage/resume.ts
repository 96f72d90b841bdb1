// Where the replay of a recording folder was left, in VDR's `resume` file.
import { readInfo } from "./vdr_info.ts";
import { readSmallFile, writeSmallFile } from "./small_file.ts";

const RESUME_FILE = "resume";

/** 0 if there is none, or it is damaged. */
export async function readResumeSeconds(folder: string): Promise<number> {
  const text: string = await readSmallFile(`${folder}/${RESUME_FILE}`).catch(() => "");
  return Number(/^I\s+(\d{1,9})\s*$/m.exec(text)?.[1] ?? 0) / readInfo(folder).framesPerSecond;
}

/** Null forgets the place. */
export function writeResumeSeconds(folder: string, seconds: number | null): Promise<void> {
  const frame: number = Math.max(0, Math.round((seconds ?? NaN) * readInfo(folder).framesPerSecond));
  return writeSmallFile(`${folder}/${RESUME_FILE}`, Number.isFinite(frame) ? `I ${frame}\n` : "");
}
