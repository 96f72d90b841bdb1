// Doctor's findings in the user's language, by their kinds.
import type { DoctorFinding } from "../../../../commands/api_types.ts";
import { codeText } from "../../../../i18n/failures.ts";
import { formatBytes, formatList } from "../../lib/format.ts";
import { locale, t, tn } from "../../lib/i18n.ts";

export interface FindingWords {
  title: string;
  /** Sentences, or names such as a path. */
  lines: string[];
  /** It applies unless the status is "ok". */
  remedy: string;
}

function titleOf({ group, subject }: DoctorFinding): string {
  // A check that fails as a whole has its group as its subject.
  if (group === "libraries" && subject !== group) return subject === "yagi" ? "Yagi" : subject;
  const folders: Record<string, string> = {
    state_dir: t("Yagi’s own data"),
    recordings: t("Recordings"),
    timeshift_dir: t("Pausing live television"),
  };
  const groups: Record<string, string> = {
    settings: t("Channels"),
    permissions: t("Permissions"),
    tuners: t("Tuner"),
    storage: folders[subject],
  };
  return groups[group] ?? t("Another check");
}

export function findingWords(finding: DoctorFinding): FindingWords {
  const { kind, subject, status } = finding;
  const isOk = status === "ok";
  const device = subject.startsWith("/dev/") ? [subject] : [];
  const say = (lines: string[], remedy?: string, title = titleOf(finding)): FindingWords => ({
    title,
    lines: [...device, ...lines],
    remedy: remedy ?? t("Show the technical details to whoever looks after this box."),
  });
  const channels = (count: number): string => tn("{count} channel", "{count} channels", count);
  const unread = t("It could not be read the last time.");
  const allow = t("Give Yagi’s user access. The technical details say how.");
  switch (kind?.code) {
    case "line-up":
      return say([channels(kind.channels)], t("Scan with a tuner, or add a playlist."));
    case "list":
      return say(
        [channels(kind.channels), ...isOk ? [] : [unread]],
        t("Check the list, and then refresh it under Playlists."),
        kind.isOwn ? t("The box’s own channel list") : subject,
      );
    case "guide":
      return say([subject, ...isOk ? [] : [unread]], t("Check the guide’s address."), t("Guide"));
    case "user":
      return say([
        t("User: {user}. Groups: {groups}.", { user: kind.user, groups: formatList(kind.groups) }),
      ]);
    case "devices":
      return say(
        [t("Devices that Yagi may open: {allowed} of {total}", { allowed: kind.allowed, total: kind.total })],
        allow,
      );
    case "denied":
      return say([t("The user {user} may not open it.", { user: kind.user })], allow);
    case "free":
      return say([t("It is ready for use.")]);
    case "in-use":
      return say([
        kind.programs.length
          ? t("In use by: {programs}", { programs: formatList(kind.programs) })
          : codeText("busy").wordsIn(locale),
      ], t("Stop the other program."));
    case "no-tuner":
      return say([t("There is no tuner.")], t("Plug in a tuner, and install its firmware."));
    case "network-tuner":
      return say(
        [
          kind.host,
          kind.tuners === null
            ? t("It does not answer.")
            : tn("{count} tuner", "{count} tuners", kind.tuners),
        ],
        t("Check that it is switched on and connected."),
        t("Network tuner"),
      );
    case "unreceivable":
      return say(
        [t("No tuner receives {systems}.", { systems: kind.systems }), channels(kind.channels)],
        t("Add a suitable tuner, or scan again."),
      );
    case "space":
      return say(
        [kind.path, t("Free space: {size}", { size: formatBytes(kind.freeBytes) })],
        t("Make room for {size}, or choose another folder.", { size: formatBytes(kind.wantedBytes) }),
      );
    case "unwritable":
      return say(
        [kind.path, codeText("unwritable").wordsIn(locale)],
        t("Let Yagi write there, or choose another folder."),
      );
    case "installed":
      return say([kind.version ?? t("It is ready for use.")]);
    case "failure":
      return say(
        [codeText(kind.errorCode).wordsIn(locale)],
        kind.errorCode === "permission" ? allow : undefined,
      );
    default:
      return say([isOk ? t("In order") : t("This check found a problem.")]);
  }
}
