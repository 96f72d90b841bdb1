import type { JSX } from "preact";
import type { ChannelName, ScanChanges } from "../../../../commands/api_types.ts";
import { t, tn } from "../../lib/i18n.ts";

const MAX_NAMES = 100;

function Names({ title, channels }: { title: string; channels: ChannelName[] }): JSX.Element | null {
  if (!channels.length) return null;
  return (
    <div class="card stack">
      <strong>{title}</strong>
      <ul class="cluster scan-names">
        {channels.slice(0, MAX_NAMES).map(({ number, name }) => <li class="badge" key={number}>{name}</li>)}
        {channels.length > MAX_NAMES && <li class="badge">…</li>}
      </ul>
    </div>
  );
}

export function ScanChangeList({ changes: { added, gone, timers } }: { changes: ScanChanges }): JSX.Element {
  return (
    <>
      {timers.map(({ id, title, channel }) => (
        <p class="notice warning" key={id}>
          {t("The timer for “{title}” cannot record, as {channel} has gone.", { title, channel })}
        </p>
      ))}
      <Names
        title={tn("{count} channel is new.", "{count} channels are new.", added.length)}
        channels={added}
      />
      <Names
        title={tn("{count} channel has gone.", "{count} channels have gone.", gone.length)}
        channels={gone}
      />
      {!added.length && !gone.length && <p class="notice">{t("No channel is new or gone.")}</p>}
    </>
  );
}
