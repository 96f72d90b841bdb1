import type { JSX } from "preact";
import { useEffect, useState } from "preact/hooks";
import { t } from "../lib/i18n.ts";
import { useCommand } from "../lib/live.ts";

const MAX_OPTIONS = 200;

interface Props {
  value: number | null;
  onChange(channel: number | null): void;
  /** Offers only channels that come from a tuner. */
  tunedOnly?: boolean;
}

/** A menu of the channels, with a search field once they are too many for it. It chooses the first by itself. */
export function ChannelPicker({ value, onChange, tunedOnly }: Props): JSX.Element {
  const [text, setText] = useState("");
  const { data } = useCommand("channels", { limit: MAX_OPTIONS, text: text.trim() || undefined }, {
    on: ["channels"],
  });
  const [isLong, setLong] = useState(false);
  const channels = data?.channels.filter(({ tuned }) => tuned || !tunedOnly) ?? [];
  useEffect(() => {
    if (!data) return;
    if (data.total > MAX_OPTIONS) setLong(true);
    if (!channels.some(({ number }) => number === value)) onChange(channels[0]?.number ?? null);
  }, [data]);
  return (
    <>
      {isLong && (
        <label class="field">
          <span>{t("Find a channel")}</span>
          <input type="search" value={text} onInput={(event) => setText(event.currentTarget.value)} />
        </label>
      )}
      <label class="field">
        <span>{t("Channel")}</span>
        <select
          required
          value={value ?? ""}
          onChange={(event) => onChange(Number(event.currentTarget.value))}
        >
          {data && !channels.length && <option value="">{t("No channel found")}</option>}
          {channels.map(({ id, number, name }) => (
            <option key={id} value={number}>{`${number} · ${name}`}</option>
          ))}
        </select>
      </label>
    </>
  );
}
