// What the screen says of age ratings, locks and the sleep timer.
import type { Lock } from "../../core/parental/parental_control.ts";
import { t, type Text, tn } from "../../i18n/text.ts";
import type { SleepStatus } from "../../viewer/sleep_timer.ts";
import type { Notice } from "./backdrops.ts";

export const SLEEP_WARNING: Notice = {
  heading: t("Standby within a minute"),
  text: t("The sleep timer is running out. Press any key to go on watching."),
};

/** Empty for what has no rating. */
export function ratingText({ minimumAge }: { minimumAge?: number }): Text {
  // Translators: an age rating, such as "16+".
  return minimumAge ? t("{age}+", { age: minimumAge }) : "";
}

export function lockNotice(lock: Lock): Notice {
  return {
    heading: lock.reason === "age"
      ? t("This is rated {age}+", { age: lock.minimumAge })
      : t("This channel is locked"),
    text: t("Press OK to enter the PIN, or left for the menu."),
  };
}

export function sleepText(status: SleepStatus | null, nowMs: number): Text {
  if (!status) return t("Off");
  if (status.choice === "programme") return t("After this programme");
  return tn("{count} minute", "{count} minutes", Math.max(1, Math.round((status.atMs - nowMs) / 60_000)));
}
