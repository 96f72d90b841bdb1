import { codeText } from "../../../i18n/failures.ts";
import { CommandError } from "./client.ts";
import { locale, t } from "./i18n.ts";

/** `detail` is the server's own sentence, in English. */
export function describeError(error: unknown): { text: string; detail?: string } {
  const code = error instanceof CommandError ? error.code : undefined;
  const text = code === "offline"
    ? t("Yagi is out of reach.")
    : code === "unpaired"
    ? t("This device is no longer paired.")
    : codeText(code).wordsIn(locale);
  return { text, detail: (error as Error)?.message || undefined };
}
