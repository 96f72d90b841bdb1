// Whether a recording has been watched, and whether it is to be kept. Each is a file that VDR ignores.
import { writeSmallFile } from "./small_file.ts";
import { statIfPresent } from "./stored_bytes.ts";

const FLAG_FILES = { watched: ".watched", keep: ".keep" };
/** The closing credits, as a share of the programme. */
const CREDITS_SHARE = 0.05;
const MAX_CREDITS_SECONDS = 300;
/** More than this after the guide's event is another programme. */
const MAX_MARGIN_SECONDS = 30 * 60;

export type WatchState = "new" | "partly" | "watched";
type Flag = keyof typeof FLAG_FILES;

export function hasFlag(folder: string, flag: Flag): boolean {
  return statIfPresent(`${folder}/${FLAG_FILES[flag]}`) !== null;
}

export function setFlag(folder: string, flag: Flag, on: boolean): Promise<void> {
  return writeSmallFile(`${folder}/${FLAG_FILES[flag]}`, on ? "# yagi 1\n" : "");
}

/** `eventEndSeconds` is where in the recording the guide has the programme end, if that is known. */
export function isNearEnd(positionSeconds: number, seconds: number, eventEndSeconds = seconds): boolean {
  const marginSeconds = seconds - eventEndSeconds;
  const isMargin = marginSeconds > 0 && marginSeconds <= Math.min(MAX_MARGIN_SECONDS, 2 * eventEndSeconds);
  const endSeconds = isMargin ? eventEndSeconds : seconds;
  return positionSeconds > 0 &&
    positionSeconds >= endSeconds - Math.min(CREDITS_SHARE * endSeconds, MAX_CREDITS_SECONDS);
}
