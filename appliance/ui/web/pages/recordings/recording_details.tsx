import type { JSX } from "preact";
import type { RecordingSummary } from "../../../../commands/api_types.ts";
import { Button } from "../../components/button.tsx";
import { confirm, Dialog } from "../../components/dialog.tsx";
import { isShown } from "../../components/pin_dialog.tsx";
import { attempt, toast } from "../../components/toast.tsx";
import { call } from "../../lib/client.ts";
import { formatBytes, formatDayAndTime, formatDuration } from "../../lib/format.ts";
import { t, tn } from "../../lib/i18n.ts";
import { useBox } from "../../lib/live.ts";
import { href } from "../../lib/router.ts";
import { download } from "./download.ts";

export function describeRecording({ startMs, channel, seconds, minimumAge }: RecordingSummary): string {
  const rating = minimumAge && t("{age}+", { age: minimumAge });
  return [formatDayAndTime(startMs), channel, formatDuration(seconds * 1000), rating].filter(Boolean).join(
    " · ",
  );
}

export function RecordingDetails(
  { recording, onClose }: { recording: RecordingSummary; onClose(): void },
): JSX.Element {
  const { id, title, episode, description, bytes, errors, growing, deletable, resumeSeconds } = recording;
  const { hasTelevision } = useBox();

  async function replay(fromStart: boolean): Promise<void> {
    if (!await isShown(await attempt(() => call("replay", { id, fromStart })))) return;
    onClose();
    toast(t("“{title}” is playing on the television.", { title }));
  }
  const mark = (action: "watched" | "new" | "keep" | "unkeep"): Promise<unknown> =>
    attempt(() => call("recording", { action, id }));
  async function stop(): Promise<void> {
    const text = t("What has been recorded so far is kept.");
    if (
      !await confirm({
        title: t("Stop recording “{title}”?", { title }),
        text,
        action: t("Stop"),
        danger: true,
      })
    ) return;
    await attempt(() => call("recording", { action: "stop", id }));
  }
  async function remove(): Promise<void> {
    const text = t("This frees {size}, and cannot be undone.", { size: formatBytes(bytes) });
    if (
      !await confirm({ title: t("Delete “{title}”?", { title }), text, action: t("Delete"), danger: true })
    ) return;
    if (!await attempt(() => call("recording", { action: "delete", id }))) return;
    onClose();
    toast(t("“{title}” is deleted.", { title }));
  }

  return (
    <Dialog title={title} onClose={onClose}>
      <div class="stack">
        <div>
          {episode && <p class="row-title">{episode}</p>}
          <p class="quiet small">{`${describeRecording(recording)} · ${formatBytes(bytes)}`}</p>
        </div>
        {description && <p class="recording-description">{description}</p>}
        {!!errors && (
          <p class="notice warning">
            {tn(
              "{count} reception error may show in it.",
              "{count} reception errors may show in it.",
              errors,
            )}
          </p>
        )}
        <div class="recording-actions">
          {hasTelevision && (
            <Button kind="primary" icon="television" onClick={() => replay(false)}>
              {resumeSeconds > 0 ? t("Resume on the TV") : t("Play on the TV")}
            </Button>
          )}
          {hasTelevision && resumeSeconds > 0 && (
            <Button icon="television" onClick={() => replay(true)}>{t("From the start")}</Button>
          )}
          <Button
            kind={hasTelevision ? undefined : "primary"}
            icon="play"
            href={href("watch", "recording", id)}
          >
            {t("Watch here")}
          </Button>
          <Button icon="download" onClick={() => download(id)}>{t("Download")}</Button>
          {recording.watched === "watched"
            ? <Button icon="hidden" onClick={() => mark("new")}>{t("Mark as new")}</Button>
            : <Button icon="eye" onClick={() => mark("watched")}>{t("Mark as watched")}</Button>}
          <Button
            icon={recording.keep ? "check" : "star"}
            pressed={recording.keep}
            onClick={() => mark(recording.keep ? "unkeep" : "keep")}
          >
            {t("Keep for good")}
          </Button>
          {growing
            ? <Button kind="danger" icon="stop" onClick={stop}>{t("Stop recording")}</Button>
            : deletable && <Button kind="danger" icon="trash" onClick={remove}>{t("Delete")}</Button>}
        </div>
      </div>
    </Dialog>
  );
}
