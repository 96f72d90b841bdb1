import type { JSX } from "preact";
import { useState } from "preact/hooks";
import type { ScanStatus, ScanTarget } from "../../../../commands/api_types.ts";
import { Button } from "../../components/button.tsx";
import { ErrorNotice } from "../../components/form.tsx";
import { Page } from "../../components/page.tsx";
import { Progress } from "../../components/progress.tsx";
import { Empty, Loaded } from "../../components/states.tsx";
import { attempt } from "../../components/toast.tsx";
import { call, CommandError } from "../../lib/client.ts";
import { formatNumber, formatPercent } from "../../lib/format.ts";
import { t, tn } from "../../lib/i18n.ts";
import { useCommand } from "../../lib/live.ts";
import { href } from "../../lib/router.ts";
import { ScanChangeList } from "./scan_changes.tsx";
import { ScanForm } from "./scan_form.tsx";

function Running({ scan: { share, found, names, frequencyHz } }: { scan: ScanStatus }): JSX.Element {
  return (
    <div class="card stack">
      <div class="scan-figures">
        <strong class="numeric">{formatPercent(share)}</strong>
        {frequencyHz !== null && (
          <span class="quiet numeric">
            {t("{frequency} MHz", { frequency: formatNumber(frequencyHz / 1e6) })}
          </span>
        )}
      </div>
      <Progress value={share} label={t("Scanning")} />
      <p role="status">{tn("{count} channel found so far", "{count} channels found so far", found)}</p>
      {names.length > 0 && (
        <ul class="cluster scan-names">{names.map((name) => <li class="badge" key={name}>{name}</li>)}</ul>
      )}
      <p class="quiet small">{t("The scan goes on if you leave this page.")}</p>
      <Button onClick={() => attempt(() => call("scanning", { action: "cancel" }))}>
        {t("Cancel the scan")}
      </Button>
    </div>
  );
}

export function ScanPage(): JSX.Element {
  const query = useCommand("scanning", { action: "status" }, { on: ["scan"] });
  // The box remembers how its last scan ended, which is news only to someone who saw it run.
  const [isFollowing, setFollowing] = useState(false);
  const scan = query.data?.scan;
  if (scan?.state === "running" && !isFollowing) setFollowing(true);
  const state = isFollowing ? scan?.state : "idle";

  async function start(target: ScanTarget): Promise<void> {
    await call("scanning", { action: "start", target });
    await query.reload();
    setFollowing(true);
  }
  return (
    <Page title={t("Scan for channels")} back={href("setup")}>
      <Loaded query={query}>
        {({ scan }) => (
          <>
            {state === "running" && <Running scan={scan} />}
            {state === "saved" && (
              <Empty
                icon="check"
                title={tn("{count} channel is ready", "{count} channels are ready", scan.found)}
              >
                <div class="stack">
                  <Button kind="primary" href={href("guide")}>{t("Open the guide")}</Button>
                  <Button href={href("setup", "channels")}>{t("Arrange the channels")}</Button>
                </div>
              </Empty>
            )}
            {state === "saved" && scan.changes && <ScanChangeList changes={scan.changes} />}
            {state === "stopped" && (
              <p class="notice" role="status">
                {t("The scan was cancelled. The channels are as they were.")}
              </p>
            )}
            {state === "failed" && scan.failure && (
              <ErrorNotice error={new CommandError(scan.failure.code, scan.failure.error)} />
            )}
            <div hidden={state === "running" || state === "saved"}>
              <ScanForm onStart={start} />
            </div>
          </>
        )}
      </Loaded>
    </Page>
  );
}
