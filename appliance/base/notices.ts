// Messages about recordings and timers. A front end that treats one specially goes by its code.
import { DiskFullError } from "../../pipeline/base/errors.ts";

export type NoticeCode = "recording-started" | "recording-ended" | "disk-full";

/** `message` is one line for the log. Without a code, it is also what the viewer reads. */
export type Notify = (message: string, code?: NoticeCode) => void;

export function noticeCodeOf(failure: unknown): NoticeCode | undefined {
  return failure instanceof DiskFullError ? "disk-full" : undefined;
}
