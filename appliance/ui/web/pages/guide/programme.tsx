// The parts that every view of the guide shows a channel or a programme with.
import type { JSX } from "preact";
import type { ChannelSummary, Programme } from "../../../../commands/api_types.ts";
import { IconButton } from "../../components/button.tsx";
import { ChannelLogo } from "../../components/channel_logo.tsx";
import { Icon } from "../../components/icon.tsx";
import { t } from "../../lib/i18n.ts";
import { useBox } from "../../lib/live.ts";
import { href, navigate } from "../../lib/router.ts";
import { cancelTimer, recordProgramme, watchOnTelevision } from "./actions.ts";

/** A channel without guide data has no programme. */
export interface Selection {
  channel: ChannelSummary;
  programme?: Programme;
}

/** What changes a programme's row. */
export const GUIDE_EVENTS = ["channels", "guide", "timers"] as const;

export const endOf = ({ startMs, seconds }: Programme): number => startMs + seconds * 1000;
export const shareShown = ({ startMs, seconds }: Programme, nowMs: number): number =>
  (nowMs - startMs) / (seconds * 1000);
export const isOnAir = (programme: Programme, nowMs: number): boolean =>
  programme.startMs <= nowMs && nowMs < endOf(programme);

export function BookingMark({ programme: { booked } }: { programme: Programme }): JSX.Element | null {
  if (!booked) return null;
  const label = booked.conflict
    ? t("Has a conflict")
    : booked.recording
    ? t("Being recorded")
    : t("Will be recorded");
  return (
    <span class={`booking-mark ${booked.conflict ? "conflict" : ""}`} role="img" aria-label={label}>
      <Icon name={booked.conflict ? "warning" : booked.kind === "series" ? "series" : "record"} />
    </span>
  );
}

export function RecordButton({ channel, programme }: Required<Selection>): JSX.Element {
  const { booked, title } = programme;
  return (
    <IconButton
      class="record-button"
      icon={booked ? "recordOn" : "recordOff"}
      label={t("Record “{title}”", { title })}
      pressed={booked !== null}
      onClick={() =>
        booked ? cancelTimer(booked.timerId, channel, programme) : recordProgramme(channel, programme)}
    />
  );
}

/** Plays the channel on the television or, without one, here. */
export function ChannelButton(
  { channel, tabIndex }: { channel: ChannelSummary; tabIndex?: number },
): JSX.Element {
  const { hasTelevision } = useBox();
  const { name, number, virtualChannel, favourite, radio } = channel;
  const label = hasTelevision
    ? t("Watch {channel} on the television", { channel: name })
    : t("Watch {channel}", { channel: name });
  return (
    <button
      type="button"
      class="channel"
      tabIndex={tabIndex}
      title={label}
      onClick={() => hasTelevision ? watchOnTelevision(channel) : navigate(href("watch", "channel", number))}
    >
      <span class="channel-mark numeric">
        {virtualChannel ?? number}
        {favourite && <Icon name="favourite" />}
        {radio && (
          <span role="img" aria-label={t("Radio")}>
            <Icon name="radio" />
          </span>
        )}
        <ChannelLogo channel={channel} />
      </span>
      <bdi class="channel-name">{name}</bdi>
    </button>
  );
}
