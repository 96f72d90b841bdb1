import type { JSX } from "preact";
import { useState } from "preact/hooks";
import type { ChannelSummary, Programme } from "../../../../commands/api_types.ts";
import { Button, IconButton } from "../../components/button.tsx";
import { Dialog } from "../../components/dialog.tsx";
import { Icon } from "../../components/icon.tsx";
import { Progress } from "../../components/progress.tsx";
import { attempt } from "../../components/toast.tsx";
import { call } from "../../lib/client.ts";
import { describeConflict } from "../../lib/conflicts.ts";
import { formatDay, formatDuration, formatSpan } from "../../lib/format.ts";
import { t } from "../../lib/i18n.ts";
import { useBox, useCommand, useNow } from "../../lib/live.ts";
import { href } from "../../lib/router.ts";
import { cancelTimer, recordProgramme, recordSeries, watchOnTelevision } from "./actions.ts";
import { endOf, GUIDE_EVENTS, isOnAir, type Selection, shareShown } from "./programme.tsx";

function ChannelLine({ channel }: { channel: ChannelSummary }): JSX.Element {
  const [favourite, setFavourite] = useState(channel.favourite);
  const toggle = (): Promise<void> =>
    attempt(async () =>
      setFavourite((await call("favourite", { channel: channel.number, on: !favourite })).favourite)
    );
  return (
    <div class="details-channel">
      <span class="channel-number numeric">{channel.virtualChannel ?? channel.number}</span>
      <bdi class="one-line">{channel.name}</bdi>
      <IconButton
        icon={favourite ? "favourite" : "star"}
        label={t("Favourite channel")}
        pressed={favourite}
        onClick={toggle}
      />
    </div>
  );
}

function BookingNotice(
  { programme: { booked, seriesTimerId } }: { programme: Programme },
): JSX.Element | null {
  if (booked?.conflict) {
    return (
      <p class="notice warning">
        <Icon name="warning" />
        {describeConflict(booked.conflict)}
      </p>
    );
  }
  if (booked?.recording) {
    return (
      <p class="notice danger">
        <Icon name="record" />
        {t("This is being recorded.")}
      </p>
    );
  }
  if (booked) {
    const text = booked.kind === "series"
      ? t("This will be recorded with its series.")
      : t("This will be recorded.");
    return (
      <p class="notice good">
        <Icon name="check" />
        {text}
      </p>
    );
  }
  if (seriesTimerId === null) return null;
  return (
    <p class="notice">
      <Icon name="series" />
      {t("The series is recorded, but not this showing.")}
    </p>
  );
}

function RecordButtons({ channel, programme, nowMs }: Required<Selection> & { nowMs: number }): JSX.Element {
  const { booked } = programme;
  const seriesId = booked?.kind === "series" ? booked.timerId : programme.seriesTimerId;
  return (
    <div class="dialog-actions">
      {booked?.kind !== "series" && endOf(programme) > nowMs && (
        <Button
          kind={booked || isOnAir(programme, nowMs) ? undefined : "primary"}
          icon={booked ? "close" : "record"}
          onClick={() =>
            booked ? cancelTimer(booked.timerId, channel, programme) : recordProgramme(channel, programme)}
        >
          {booked ? t("Do not record") : t("Record")}
        </Button>
      )}
      <Button
        icon={seriesId === null ? "series" : "close"}
        onClick={() =>
          seriesId === null ? recordSeries(channel, programme) : cancelTimer(seriesId, channel, programme)}
      >
        {seriesId === null ? t("Record series") : t("Cancel series")}
      </Button>
    </div>
  );
}

export function Details({ selection, onClose }: { selection: Selection; onClose(): void }): JSX.Element {
  const { channel } = selection;
  const args = selection.programme && { channel: channel.number, startMs: selection.programme.startMs };
  const full = useCommand("event", args, { on: GUIDE_EVENTS }).data?.event;
  const programme = full ?? selection.programme;
  const { hasTelevision } = useBox();
  const nowMs = useNow();
  const onAir = !programme || isOnAir(programme, nowMs);
  return (
    <Dialog title={programme?.title ?? channel.name} onClose={onClose}>
      {programme && (
        <p class="details-time numeric">
          <span>{formatDay(programme.startMs)}</span>
          <span>{formatSpan(programme.startMs, endOf(programme))}</span>
          <span>{formatDuration(programme.seconds * 1000)}</span>
          {programme.minimumAge && <span>{t("{age}+", { age: programme.minimumAge })}</span>}
        </p>
      )}
      {programme && onAir && (
        <Progress
          value={shareShown(programme, nowMs)}
          label={t("How much of the programme has been shown")}
        />
      )}
      <ChannelLine channel={channel} />
      {programme?.summary && !full?.description.includes(programme.summary) && (
        <p dir="auto">{programme.summary}</p>
      )}
      {full?.description && <p class="details-description quiet" dir="auto">{full.description}</p>}
      {!programme && <p class="quiet">{t("The guide has nothing for this channel at this time.")}</p>}
      {programme && <BookingNotice programme={programme} />}
      {onAir && (
        <div class="dialog-actions">
          {hasTelevision && (
            <Button kind="primary" icon="television" onClick={() => (onClose(), watchOnTelevision(channel))}>
              {t("Watch on TV")}
            </Button>
          )}
          <Button
            kind={hasTelevision ? undefined : "primary"}
            icon="play"
            href={href("watch", "channel", channel.number)}
          >
            {t("Watch here")}
          </Button>
        </div>
      )}
      {programme && <RecordButtons channel={channel} programme={programme} nowMs={nowMs} />}
    </Dialog>
  );
}
