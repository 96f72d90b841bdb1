// What the screen says for a notice, by its code.
import type { NoticeCode } from "../../base/notices.ts";
import { inEnglishOr, t, tc, type Text } from "../../i18n/text.ts";

/** `message` is the log's, in English. For some codes it gives a path, which is of no use on the screen. */
export function noticeText(message: string, code?: Exclude<NoticeCode, "disk-full">): Text {
  switch (code) {
    case "recording-started":
      return tc("is being recorded now", "Recording");
    case "recording-ended":
      return t("The recording has ended");
    case "recording-failed":
      return inEnglishOr(message, t("A programme cannot be recorded"));
    case "recording-waiting":
      return inEnglishOr(message, t("A recording is waiting to resume"));
    case undefined:
      return inEnglishOr(message, t("Something needs attention. The log says what."));
  }
}
