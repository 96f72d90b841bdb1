import type { JSX } from "preact";
import type { TelevisionStatus } from "../../../../commands/api_types.ts";
import { Button } from "../../components/button.tsx";
import { Icon } from "../../components/icon.tsx";
import { askToUnlock } from "../../components/pin_dialog.tsx";
import { Progress } from "../../components/progress.tsx";
import { formatDuration, formatSpan, formatTime } from "../../lib/format.ts";
import { t, tc } from "../../lib/i18n.ts";
import { useNow } from "../../lib/live.ts";
import { endOf, shareShown } from "../guide/programme.tsx";

function titleOf({ standby, now, title, channel }: TelevisionStatus): string {
  if (standby) return t("The television is on standby");
  return title ?? now?.title ?? channel?.name ?? t("Nothing is playing");
}

function modeOf({ mode, speed, timeshifted }: TelevisionStatus): string | undefined {
  if (mode === "pause" || mode === "still") return t("Paused");
  if (mode === "slow") return t("Slow motion");
  if (mode === "fast") return speed < 0 ? t("Rewinding") : t("Fast-forwarding");
  if (timeshifted) return t("Behind live");
}

export function NowPlaying({ status }: { status: TelevisionStatus }): JSX.Element {
  const nowMs = useNow();
  const { channel, now, next, title, positionSeconds, recordingThis } = status;
  const mode = modeOf(status);
  return (
    <section class="card now-playing" aria-label={t("On the television")}>
      <div aria-live="polite" aria-atomic="true">
        <div class="now-playing-channel">
          {channel
            ? <span class="channel-number numeric">{channel.number}</span>
            : <Icon name="television" />}
          <span class="one-line">
            <bdi>{channel?.name ?? (title ? tc("noun", "Recording") : t("Television"))}</bdi>
          </span>
          {mode && <span class="badge warning">{mode}</span>}
          {recordingThis && (
            <span class="badge recording">
              <Icon name="record" />
              {t("Being recorded")}
            </span>
          )}
        </div>
        <h2 class="one-line">
          <bdi>{titleOf(status)}</bdi>
        </h2>
      </div>
      {now && (
        <Progress value={shareShown(now, nowMs)} label={t("How much of the programme has been shown")} />
      )}
      <div class="now-playing-times small quiet numeric">
        {now && <span>{formatSpan(now.startMs, endOf(now))}</span>}
        {next && (
          <span class="one-line">
            {t("Next at {time}: {title}", { time: formatTime(next.startMs), title: next.title })}
          </span>
        )}
        {title && !channel && (
          <span>{t("{duration} from the start", { duration: formatDuration(positionSeconds * 1000) })}</span>
        )}
        {status.sleep && <span>{t("Standby at {time}", { time: formatTime(status.sleep.atMs) })}</span>}
      </div>
      {status.lock && (
        <Button icon="lock" onClick={() => askToUnlock({ television: true })}>{t("Enter the PIN")}</Button>
      )}
    </section>
  );
}
