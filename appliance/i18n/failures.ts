// Failures in words, by their codes.
import { inEnglishOr, type Phrase, t } from "./text.ts";

const WORDS: Record<string, Phrase> = {
  "no-viewer": t("This Yagi has no television."),
  "forbidden": t("This device is not allowed to do that."),
  "unreadable-source": t("That cannot be read."),
  "not-transport-stream": t("That is not something Yagi can play."),
  "unknown-service": t("The channel is not being broadcast."),
  "scrambled": t("The channel is scrambled."),
  "nothing-to-play": t("There is no picture or sound to play."),
  "unknown-channel": t("There is no such channel."),
  "bad-channel-list": t("The channel list cannot be read."),
  "bad-settings": t("There is a mistake in the settings."),
  "unsupported": t("Yagi cannot do that here."),
  "network": t("The source does not answer as it should."),
  "no-device": t("A device that this needs is missing."),
  "no-firmware": t("The tuner's firmware is missing."),
  "no-signal": t("There is no signal."),
  "busy": t("What this needs is in use."),
  "permission": t("Yagi lacks the permission for that."),
  "library": t("A library that this needs is not installed."),
  "unwritable": t("Yagi cannot write to the disk."),
  "bad-argument": t("Yagi cannot accept that."),
  "unknown-event": t("The programme is no longer in the guide."),
  "unknown-recording": t("The recording is no longer there."),
  "nothing-playing": t("Nothing is playing."),
  "locked": t("This needs the PIN."),
  "wrong-pin": t("That is not the PIN."),
  "pin-wait": t("There were too many wrong PINs. Try again later."),
  "no-pin": t("No PIN is set."),
  "no-track": t("There is no such track."),
  "no-channels-found": t("No channels were found."),
};

export function codeText(code: unknown): Phrase {
  return typeof code === "string" && Object.hasOwn(WORDS, code) ? WORDS[code] : t("That did not work.");
}

/** For what was thrown, or a command's reply. Its own sentence says more, but only in English. */
export function failureText(failure: unknown): Phrase {
  const { code, message, error } = Object(failure) as { code?: unknown; message?: string; error?: string };
  return inEnglishOr(message ?? error ?? String(failure), codeText(code));
}
