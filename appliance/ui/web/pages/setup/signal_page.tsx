import type { JSX } from "preact";
import { useState } from "preact/hooks";
import type { SetupResult } from "../../../../commands/api_types.ts";
import { ChannelPicker } from "../../components/channel_picker.tsx";
import { Segmented } from "../../components/controls.tsx";
import { Page } from "../../components/page.tsx";
import { Loaded } from "../../components/states.tsx";
import { t } from "../../lib/i18n.ts";
import { useCommand } from "../../lib/live.ts";
import { href } from "../../lib/router.ts";
import { SignalMeter } from "./signal_meter.tsx";
import { TablePicker } from "./table_picker.tsx";

type Subject = "channel" | "satellite" | "terrestrial";

/** A dish has to be aimed before there can be any channel, so a satellite or a transmitter will do too. */
function Measure({ setup }: { setup: SetupResult }): JSX.Element {
  const [subject, setSubject] = useState<Subject>(setup.channels ? "channel" : "satellite");
  const [channel, setChannel] = useState<number | null>(null);
  const [{ table, index }, setTuning] = useState({ table: "", index: 0 });
  const options: { value: Subject; label: string }[] = [
    { value: "channel", label: t("Channel") },
    { value: "satellite", label: t("Satellite") },
    { value: "terrestrial", label: t("Transmitter") },
  ];
  const tables = setup.tables.filter(({ reception }) => reception === subject);
  const target = subject === "channel"
    ? channel !== null && { channel }
    : tables.some(({ id }) => id === table) && { table, index };
  return (
    <>
      <Segmented<Subject>
        label={t("What to measure")}
        value={subject}
        options={options}
        onChange={setSubject}
      />
      {subject === "channel"
        ? <ChannelPicker tunedOnly value={channel} onChange={setChannel} />
        : (
          <TablePicker
            tables={tables}
            label={options.find(({ value }) => value === subject)!.label}
            value={table}
            onChange={(table) => setTuning({ table, index: 0 })}
          />
        )}
      {target
        ? (
          <SignalMeter
            key={JSON.stringify(target)}
            target={target}
            onNextTuning={(tunings) => setTuning({ table, index: (index + 1) % tunings })}
          />
        )
        : (
          <p class="quiet">
            {t(
              "Choose what a tuner should listen to. Then turn the dish or the aerial slowly, until the quality is at its best.",
            )}
          </p>
        )}
    </>
  );
}

export function SignalPage(): JSX.Element {
  return (
    <Page title={t("Signal meter")} back={href("setup")}>
      <Loaded query={useCommand("setup", {})}>{(setup) => <Measure setup={setup} />}</Loaded>
    </Page>
  );
}
