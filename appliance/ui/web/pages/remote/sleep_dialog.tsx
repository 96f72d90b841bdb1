import type { JSX } from "preact";
import type { TelevisionStatus } from "../../../../commands/api_types.ts";
import { Button } from "../../components/button.tsx";
import { Dialog } from "../../components/dialog.tsx";
import { attempt } from "../../components/toast.tsx";
import { call } from "../../lib/client.ts";
import { formatTime } from "../../lib/format.ts";
import { t, tn } from "../../lib/i18n.ts";

const MINUTES = [15, 30, 45, 60, 90, 120];

export function SleepDialog(
  { status: { sleep, now, title }, onClose }: { status: TelevisionStatus; onClose(): void },
): JSX.Element {
  const choose = (choice: number | "programme" | "off") => async (): Promise<void> => {
    if (await attempt(() => call("sleep", { choice }))) onClose();
  };
  return (
    <Dialog title={t("Sleep timer")} onClose={onClose}>
      {sleep && <p class="quiet">{t("Standby at {time}", { time: formatTime(sleep.atMs) })}</p>}
      <div class="cluster">
        {MINUTES.map((minutes) => (
          <Button key={minutes} onClick={choose(minutes)}>
            {tn("{count} minute", "{count} minutes", minutes)}
          </Button>
        ))}
        {(now || title !== null) && <Button onClick={choose("programme")}>{t("After this programme")}
        </Button>}
        {sleep && <Button kind="primary" onClick={choose("off")}>{t("Off")}</Button>}
      </div>
    </Dialog>
  );
}
