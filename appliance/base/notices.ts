// Messages about recordings and timers. A front end that treats one specially goes by its code.
import { DiskFullError } from "../../pipeline/base/errors.ts";

export type NoticeCode =
  | "recording-started"
  | "recording-ended"
  | "recording-failed"
  | "recording-waiting"
  | "disk-full";

/** `message` is one line for the log. Without a code, it is also what the viewer reads. */
export type Notify = (message: string, code?: NoticeCode) => void;

/** For the failure of a recording. */
export function noticeCodeOf(failure: unknown): NoticeCode {
  return failure instanceof DiskFullError ? "disk-full" : "recording-failed";
}
